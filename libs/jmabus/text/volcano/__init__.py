"""Volcano warnings and reports."""

from typing import Any

from jmabus.text.phrases import Phrase
from jmabus.text.renderer import Renderer
from jmabus.text.volcano import sections, summaries

RENDERERS: dict[str, Renderer[Any]] = {
    "volcano.warning": Renderer(
        Phrase("噴火警報・予報", "Volcanic warning or forecast"), sections.report, summaries.warning
    ),
    "volcano.status": Renderer(summaries.STATUS, sections.report, summaries.status),
    "volcano.observation": Renderer(
        Phrase("噴火に関する火山観測報", "Eruption report"), sections.report, summaries.observation
    ),
    "volcano.ashfall": Renderer(summaries.ASHFALL, sections.ashfall, summaries.ashfall),
    "volcano.eruption": Renderer(summaries.ERUPTION, sections.report, summaries.eruption),
    "volcano.plume": Renderer(
        Phrase("推定噴煙流向報", "Plume drift report"), sections.report, summaries.observation
    ),
    "volcano.ash_warning": Renderer(
        Phrase("火山灰警報・注意報", "Volcanic ash warning or advisory"),
        sections.report,
        summaries.ash_warning,
    ),
    "volcano.marine": Renderer(summaries.MARINE, sections.report, summaries.marine),
    "volcano.notice": Renderer(
        Phrase("火山に関するお知らせ", "Notice about JMA's volcano services"), sections.report
    ),
}

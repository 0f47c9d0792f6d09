"""Weather warnings, their snapshot and outlook, and the notice of an emergency warning."""

from typing import Any

from jmabus.text.phrases import Phrase
from jmabus.text.renderer import Renderer
from jmabus.text.weather import sections, summaries

RENDERERS: dict[str, Renderer[Any]] = {
    "weather.warning": Renderer(
        Phrase("気象警報・注意報", "Weather warnings"), sections.warnings, summaries.warnings
    ),
    "weather.snapshot": Renderer(summaries.SNAPSHOT, sections.warnings, summaries.snapshot),
    "weather.outlook": Renderer(summaries.OUTLOOK, sections.outlook, summaries.outlook),
    "weather.emergency_notice": Renderer(
        Phrase("気象特別警報報知", "Emergency warning notice"),
        sections.emergency_notice,
        summaries.emergency_notice,
    ),
}

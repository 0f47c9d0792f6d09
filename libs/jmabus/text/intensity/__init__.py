"""Earthquake bulletins."""

from typing import Any

from jmabus.text.intensity import advisories, reports
from jmabus.text.renderer import Renderer

RENDERERS: dict[str, Renderer[Any]] = {**reports.RENDERERS, **advisories.RENDERERS}

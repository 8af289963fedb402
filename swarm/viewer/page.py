"""Puts the page together."""

import html
import json
import re
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any

from swarm.io.files import write_text
from swarm.recording.reader import Recording, load
from swarm.scenario.scenario import Source
from swarm.viewer.content import content

_SCRIPTS = (
    "dom",
    "model",
    "drawing",
    "maps",
    "overview",
    "graph",
    "matrices",
    "curves",
    "sequence",
    "payload",
    "tables",
)
_SERVED_SCRIPTS = ("server", "live", "debugger", "inspectors")


@dataclass(frozen=True, slots=True)
class Page:
    """The HTML of a replay page. A notebook shows it inline."""

    html: str = field(repr=False)

    def save(self, path: Source) -> None:
        write_text(Path(path), self.html)

    def _repr_html_(self) -> str:
        frame = 'sandbox="allow-scripts" style="width:100%;height:760px;border:0"'
        return f'<iframe {frame} srcdoc="{html.escape(self.html)}"></iframe>'


def view(recording: Recording | Source, other: Recording | Source | None = None) -> Page:
    """The page of a recording, or of two side by side."""
    recordings = [load(each) for each in (recording, other) if each is not None]
    return Page(assemble(recordings[0].title or recordings[0].path.name, content(recordings)))


def assemble(title: str, data: dict[str, Any], served: bool = False) -> str:
    """A page that is `served` asks its server for its content, and `data` says only which kind of page it is."""
    parts = {
        "title": html.escape(title),
        "sources": "'self'" if served else "'none'",
        "style": _static("style.css"),
        "data": as_json(data).replace("<", "\\u003c"),
        "script": "\n".join(_static(f"{name}.js") for name in (*_SCRIPTS, *_SERVED_SCRIPTS * served, "timeline")),
    }
    return re.sub(r"/\* (\w+) \*/", lambda match: parts[match[1]], _static("page.html"))


def as_json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False)


def _static(name: str) -> str:
    return resources.files("swarm.viewer").joinpath("static", name).read_text(encoding="utf-8")

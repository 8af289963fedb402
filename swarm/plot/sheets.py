"""Whole figures, as `swarm plot` makes them, and their files."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure, SubFigure
from PIL import Image

from swarm.io.errors import InputError, suggest
from swarm.io.files import FIGURE_ENDINGS, check_ending, write_bytes
from swarm.plot import curves, maps, studies
from swarm.plot.families import edge_families
from swarm.plot.style import MOST_INSIDE, MOST_NAMED, ShownFigure, render, typed
from swarm.recording.format import is_recording
from swarm.recording.reader import Recording, load
from swarm.scenario.scenario import Source
from swarm.study.study import Study

OF_RUNS = ("summary", "tours", "trails", "convergence", "diversity", "influence", "families")
OF_STUDIES = ("summary", "boxes", "convergence", "sweep")
_FRAMES = 30


def figure(
    source: Recording | Study | Source | Sequence[Recording | Source],
    kind: str = "summary",
    colony: str | None = None,
    cycle: int | None = None,
) -> Figure:
    """A sheet of one `kind`, for a recording, a study, or a list of recordings that differ in their seeds."""
    if isinstance(source, list | tuple):
        _require(kind, ("summary", "convergence"), "several recordings")
        return studies.bands(source).figure  # type: ignore[return-value]
    if isinstance(source, Recording) or (not isinstance(source, Study) and is_recording(source)):
        _require(kind, OF_RUNS, "a recording")
        return _of_run(_with_cycles(source), kind, colony, cycle)
    _require(kind, OF_STUDIES, "a study")
    return _of_study(source, kind)


def save(drawn: Any, path: Source) -> None:
    """Write a figure, or that of an axis, as PNG, SVG or PDF by the name."""
    write_bytes(Path(path), render(drawn.figure, check_ending(Path(path), FIGURE_ENDINGS)[1:], 150))


def animate(source: Recording | Source, path: Source, colony: str | None = None) -> None:
    """Write a GIF of the colonies' trails and best tours, slow at first."""
    recording, frames = _with_cycles(source), []
    names = [colony] if colony else recording.colonies[:MOST_NAMED]
    for cycle in _cycles(recording, _FRAMES, recording.last_cycle):
        sheet = _sheet(f"{recording.title or recording.problem.name}, cycle {cycle:,}", *_size(len(names)))
        for name, ax in zip(names, _grid(sheet, len(names)), strict=True):
            maps.tour(recording, name, cycle, maps.trail(recording, name, cycle, ax))
        frames.append(Image.open(io.BytesIO(render(sheet, "png", 80))).convert("RGB"))
    out, pauses = io.BytesIO(), [250] * (len(frames) - 1) + [2000]
    frames[0].save(out, "GIF", save_all=True, append_images=frames[1:], duration=pauses, loop=0)
    write_bytes(Path(path), out.getvalue())


def _of_run(recording: Recording, kind: str, colony: str | None, cycle: int | None) -> Figure:
    names = [colony] if colony else recording.colonies[: 6 if kind == "trails" else MOST_NAMED]
    title = recording.title or recording.problem.name
    if not colony and len(names) < len(recording.colonies) and kind in ("summary", "tours", "trails"):
        title += f" (maps of {len(names)} of {len(recording.colonies)} colonies)"
    mapped: list[str | None] = [*names]
    if recording.has_own_best and not colony:
        mapped.append(None)  # the run's best
    width, height = _size(len(mapped))
    if kind == "trails":
        cycles = _cycles(recording, 5, cycle or recording.last_cycle)
        sheet = _sheet(title, max(5, 2.3 * len(cycles)), 2.3 * len(names) + 0.5)
        for name, row in zip(names, sheet.subplots(len(names), len(cycles), squeeze=False), strict=True):
            for at, ax in zip(cycles, row, strict=True):
                maps.trail(recording, name, at, ax)
    elif kind in ("tours", "summary"):
        sheet = _sheet(title, *((width, height) if kind == "tours" else (13, height + 3.6)))
        parts: Any = [sheet] if kind == "tours" else sheet.subfigures(2, height_ratios=[height, 3.6])
        upper, *lower = parts
        for owner, ax in zip(mapped, _grid(upper, len(mapped)), strict=True):
            maps.tour(recording, owner, cycle, ax)
        for part in lower:
            for name, ax in zip(("convergence", "diversity", "influence"), _grid(part, 3), strict=True):
                getattr(curves, name)(recording, ax=ax)
    elif kind == "families":
        edge_families(recording, colony, cycle, (sheet := _sheet(title, 7, 4.6)).add_subplot())
    else:
        getattr(curves, kind)(recording, ax=(sheet := _sheet(title, 7, 4.6)).add_subplot())
    return sheet


def _of_study(source: Any, kind: str) -> Figure:
    problems = studies.trials_of(source)
    rows = next(iter(problems.values()))
    drawers: dict[str, Any] = {"boxes": studies.boxes, "convergence": studies.bands, "sweep": studies.sweep}
    kinds = list(drawers)[: 3 if studies.grid_of(rows) else 2] if kind == "summary" else [kind]
    panels = [(problem, each) for problem in problems for each in kinds]
    columns = len(kinds) if kind == "summary" else min(3, len(panels))
    title = source.design.file.title if isinstance(source, Study) else Path(source).stem
    names = {row["variant"] for row in rows}
    lines = sum(1 + typed(name, studies.LABEL_WIDTH).count("\n") for name in names)
    height = max(3.3 + 0.13 * len(names) * (len(names) > MOST_INSIDE), 0.9 + 0.2 * lines + 0.08 * len(names))
    sheet = _sheet(title, 5 * columns, min(200, height * math.ceil(len(panels) / columns) + 0.4))
    for (problem, each), ax in zip(panels, _grid(sheet, len(panels), columns), strict=True):
        drawers[each](source, problem, ax=ax)
    return sheet


def _with_cycles(source: Any) -> Recording:
    if not (recording := load(source)).last_cycle:
        raise InputError(f"{recording.path}: holds no cycle yet")
    return recording


def _cycles(recording: Recording, count: int, last: int) -> list[int]:
    sketched = np.array(recording.sketched_cycles)
    return np.unique(sketched[np.searchsorted(sketched, np.geomspace(1, last, count) + 0.5) - 1]).tolist()


def _columns(count: int) -> int:
    return count if count <= 4 else math.ceil(count / 2)


def _size(count: int) -> tuple[float, float]:
    side = 5.0 if count == 1 else 3.0 if count <= 8 else 2.3
    return side * _columns(count), side * math.ceil(count / _columns(count)) + 0.5


def _sheet(title: str, width: float, height: float) -> Figure:
    sheet = ShownFigure((width, height), layout="constrained")
    sheet.suptitle(typed(title, int(9 * width)))
    return sheet


def _grid(part: Figure | SubFigure, count: int, columns: int = 0) -> list[Any]:
    columns = columns or _columns(count)
    grid = part.add_gridspec(math.ceil(count / columns), columns)
    return [part.add_subplot(grid[k]) for k in range(count)]


def _require(kind: str, kinds: Sequence[str], subject: str) -> None:
    if kind not in kinds:
        raise InputError(f'--kind: {subject} cannot be drawn as "{kind}"; {suggest(kind, kinds)}')

"""What a report says, as a list of blocks that any format can show."""

import functools
import math
import platform
import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import metadata

import tomli_w
from matplotlib.figure import Figure

from swarm.plot import comparisons, studies
from swarm.plot.style import ShownFigure
from swarm.plugins import LOADED, fingerprints
from swarm.scenario.used_parts import used_parts
from swarm.study import anytime
from swarm.study.comparisons import Analysis
from swarm.study.design import base_of
from swarm.study.findings import cautions, findings
from swarm.study.study import Study
from swarm.study.summary import cells, signed, summarise
from swarm.version import VERSION

_MOST_DRAWN = 24  # variants in a figure, and problems with figures


@dataclass(frozen=True, slots=True)
class Block:
    """A "title", "heading", "text", "list", "code", "table" or "figure". Only HTML draws figures."""

    kind: str
    text: str = ""
    items: tuple[str, ...] = ()
    table: list[list[str]] | None = None
    draw: Callable[[], Figure] | None = None


def blocks_of(study: Study) -> Iterator[Block]:
    analysis, design = study.analysis(), study.design
    yield Block("title", design.file.title or design.path.stem)
    for heading, sentences in [("Read this first", cautions(analysis)), ("Findings", findings(analysis))]:
        if sentences:
            yield from (Block("heading", heading), Block("list", items=tuple(sentences)))
    if analysis.comparisons:
        yield Block("text", _method(analysis))
    if ranking := analysis.ranking:
        yield Block("heading", "Ranks over all problems")
        yield Block(
            "table", table=[["Variant", "Mean rank"], *([name, f"{r:.2f}"] for name, r in ranking.ranks.items())]
        )
        caption = (
            "Two variants whose bars do not overlap differ, by Nemenyi's test, if Friedman's shows any difference."
        )
        yield Block("figure", caption, draw=lambda: _ranks_figure(analysis))
    lines, targets = summarise(design, study.rows, analysis), anytime.targets(analysis)
    for number, problem in enumerate(analysis.runs):
        yield Block("heading", problem)
        yield Block("table", table=[row[1:] for row in cells([line for line in lines if line.problem == problem])])
        yield from _other_pairs(analysis, problem)
        yield from _anytime(analysis, problem, targets[problem]) if problem in targets else ()
        if max(number + 1, len(analysis.runs[problem])) <= _MOST_DRAWN:
            caption = "The trials' results, and their differences with 95% intervals; a filled dot is a finding."
            caption += " Below: how soon trials reach the target." * (problem in targets)
            yield Block("figure", caption, draw=functools.partial(_problem_figure, study, analysis, problem))
    yield from _repeating(study)


def _method(analysis: Analysis) -> str:
    test = "signed-rank test on trials that share their seeds" if analysis.paired else "rank-sum test"
    return (
        f"Lower is better. Each p comes from Wilcoxon's {test}, two-sided and allowing for ties. "
        f"A finding needs a p of at most 0.05 after Holm's correction for all {analysis.family} tests. "
        "A is the chance that a trial beats one of the other variant, so 0.5 means no effect. "
        "The intervals are those of the difference of means, by Student's t, and are not corrected. "
        "Where no difference is shown, the interval says how large one could still be."
    )


def _other_pairs(analysis: Analysis, problem: str) -> Iterator[Block]:
    rows = [
        [
            c.variant,
            c.against,
            f"{c.p:.2g}",
            f"{c.corrected:.2g}",
            f"{c.a:.2f}",
            signed(c.difference),
            " to ".join(map(signed, c.interval or ())),
        ]
        for c in analysis.comparisons
        if c.problem == problem and c.against != analysis.design.baseline
    ]
    if rows:
        yield Block("table", table=[["Variant", "Against", "p", "Holm p", "A", "Difference", "95% interval"], *rows])


def _anytime(analysis: Analysis, problem: str, target: float) -> Iterator[Block]:
    gap, rows = analysis.design.file.target_gap, []
    source = "the baseline's median" if gap is None else f"{gap:g}% above the optimum, or else the best trial"
    yield Block("text", f"The target is {target:,.8g}, {source}. Expected effort counts the trials that miss it too.")
    for name, trials in analysis.runs[problem].items():
        each = anytime.attainment(trials, target)
        tours, seconds = map(each.expected, anytime.UNITS)
        rows.append([name, f"{each.share:.0%}", *([f"{tours:,.0f}", f"{seconds:.3g}"] if tours < math.inf else "∞∞")])
    yield Block("table", table=[["Variant", "Reached", "Expected tours", "Expected seconds"], *rows])


def _ranks_figure(analysis: Analysis) -> Figure:
    assert analysis.ranking is not None
    sheet = ShownFigure((7, min(30, 1 + 0.3 * len(analysis.ranking.ranks))), layout="constrained")
    comparisons.mean_ranks(analysis, sheet.add_subplot())
    return sheet


def _problem_figure(study: Study, analysis: Analysis, problem: str) -> Figure:
    names, timed = analysis.runs[problem], problem in anytime.targets(analysis)
    heights = [1.2 + 0.22 * sum(1 + len(name) // 28 for name in names), *[3 + 0.09 * len(names)] * timed]
    sheet = ShownFigure((11, sum(heights)), layout="constrained")
    upper, *lower = (
        part.subplots(1, 2) for part in sheet.subfigures(len(heights), squeeze=False, height_ratios=heights).flat
    )
    studies.boxes(study, problem, upper[0]).set_title("")
    comparisons.differences(analysis, problem, upper[1])
    for unit, ax in zip(anytime.UNITS, lower[0], strict=True) if lower else ():
        comparisons.attainment(analysis, problem, unit, ax)
    return sheet


def _repeating(study: Study) -> Iterator[Block]:
    design = study.design
    parts = {label: part for cell in design.cells for label, part in used_parts(cell.scenario.plan).items()}
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "scipy"))
    words = [
        "swarm",
        "study",
        design.path.name,
        *design.flags,
        *(word for path in LOADED for word in ("--plugin", path.name)),
    ]
    hashes = {cell.problem: cell.scenario.problem.content_hash() for cell in design.cells}
    facts = [
        f"This report was made by swarm {VERSION} on {platform.system()} {platform.machine()}, "
        f"with Python {platform.python_version()}, {libraries}.",
        f"The command is: {shlex.join(words)}",
        f"Every trial's seed follows from the study's seed, {design.file.seed}. {study.output.name} has each seed and "
        "digest, and the option --row N records the trial of its row N again.",
        *(f"The problem {name} has the content hash {mark}." for name, mark in hashes.items()),
        *(f"The {label} has the fingerprint {mark}." for label, mark in fingerprints(parts).items()),
    ]
    yield from (Block("heading", "To repeat this study"), Block("list", items=tuple(facts)))
    yield from (Block("text", "This is its design, with its scenario written out:"), Block("code", _design_text(study)))


def _design_text(study: Study) -> str:
    design = study.design
    tables = dict(design.tables) | {"scenario": base_of(design.file, design.path)[0]}
    return tomli_w.dumps({key: value for key, value in tables.items() if value is not None})

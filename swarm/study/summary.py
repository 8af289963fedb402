"""A study's summary: a line for each variant on each problem."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass

from swarm.io.latex import as_latex, with_fallback
from swarm.io.tables import as_markdown
from swarm.study.comparisons import Analysis, Comparison
from swarm.study.design import Cell, Design
from swarm.study.rows import Row, outcome


@dataclass(frozen=True, slots=True)
class Line:
    """One variant on one problem; or one of its colonies."""

    problem: str
    variant: str
    colony: str
    trials: int
    best: float
    mean: float
    deviation: float | None
    interval: float | None  # half the width of the mean's 95% confidence interval (Student's t)
    gap_percent: float | None
    hits: int | None
    tours_to_best: float
    seconds_to_best: float
    shared_percent: float | None
    p_value: float | None  # of the exact test against the baseline, two-sided and not corrected
    published: float | None
    published_best: float | None
    published_shared: float | None
    errors: float | None  # by how many standard errors of the difference our mean is the longer
    p_holm: float | None = None  # corrected for all the study's tests
    a: float | None = None  # Vargha and Delaney's: the chance that a trial beats one of the baseline
    difference: float | None = None  # from the baseline's mean
    difference_interval: tuple[float, float] | None = None  # 95%
    unsolved: int | None = None  # the trials that found no solution, if any did; the mean is then infinite


def rank_sum(ours: list[float], theirs: list[float]) -> tuple[float, float]:
    """z and p, by the normal approximation that Gan uses. A study's own tests are exact."""
    from scipy import stats  # slow to import

    z, p = stats.ranksums(ours, theirs)
    return float(z), float(p)


def summarise(design: Design, rows: list[Row], analysis: Analysis | None = None) -> list[Line]:
    analysis = analysis or Analysis(design, rows)
    every = [*analysis.comparisons, *analysis.of_colonies]
    tested = {(each.problem, each.variant, each.colony): each for each in every if each.against == design.baseline}
    places = sorted(analysis.samples, key=lambda place: not place[1])  # the whole run comes after its colonies
    return [
        _line(cell, colony, own, tested.get((problem, cell.variant.name, colony)), design.file.published_trials)
        for cell in design.cells
        for problem, colony in places
        if problem == cell.problem and (own := analysis.samples[problem, colony].get(cell.variant.name))
    ]


def _line(cell: Cell, colony: str, rows: list[Row], tested: Comparison | None, their_trials: int | None) -> Line:
    from scipy import stats

    def mean(key: str) -> float | None:
        return None if any(row[key] is None for row in rows) else statistics.fmean(row[key] for row in rows)

    lengths, count, variant = list(map(outcome, rows)), len(rows), cell.variant
    unsolved = lengths.count(math.inf)
    ours = statistics.fmean(lengths)
    deviation = statistics.stdev(lengths) if count > 1 and not unsolved else None
    gaps = [row["gap_percent"] for row in rows if row["gap_percent"] is not None]
    key = f"{cell.problem}/{colony}" if colony else cell.problem
    given = variant.published.get(key, [])
    published, spread, *_ = [*(given if isinstance(given, list) else [given]), None, None]
    errors = None
    if published is not None and deviation is not None:
        error = math.sqrt(
            deviation**2 / count + (deviation if spread is None else spread) ** 2 / (their_trials or count)
        )
        errors = (
            (ours - published) / error
            if error > 1e-9
            else 0.0
            if abs(ours - published) < 0.05
            else (ours - published) * math.inf
        )
    return Line(
        problem=cell.problem,
        variant=variant.name,
        colony=colony,
        trials=count,
        best=min(lengths),
        mean=ours,
        deviation=deviation,
        interval=None if deviation is None else float(stats.t.ppf(0.975, count - 1)) * deviation / math.sqrt(count),
        gap_percent=mean("gap_percent"),
        hits=sum(gap <= 1e-6 for gap in gaps) if gaps else None,
        tours_to_best=mean("tours_to_best") or 0.0,
        seconds_to_best=mean("seconds_to_best") or 0.0,
        shared_percent=mean("shared_percent"),
        p_value=tested.p if tested else None,
        p_holm=tested.corrected if tested else None,
        a=tested.a if tested else None,
        difference=tested.difference if tested and math.isfinite(tested.difference) else None,
        difference_interval=tested.interval if tested else None,
        published=published,
        published_best=variant.published_best.get(key),
        published_shared=variant.published_shared.get(key),
        errors=errors,
        unsolved=unsolved or None,
    )


def _length(value: float) -> str:
    if math.isinf(value):
        return "none"
    return f"{value:.0f}" if value == round(value) else f"{value:.1f}" if abs(value) >= 100 else f"{value:.4g}"


def signed(value: float) -> str:
    if not math.isfinite(value):
        return ""
    return f"{value:+.0f}" if abs(value) >= 100 else f"{value:+.3g}"


_COLUMNS: dict[str, tuple[str, Callable[..., str]]] = {
    "problem": ("Problem", str),
    "variant": ("Variant", str),
    "colony": ("Colony", lambda name: name or "(best)"),
    "trials": ("Trials", str),
    "unsolved": ("Unsolved", str),
    "best": ("Best", _length),
    "published_best": ("Published best", _length),
    "mean": ("Mean", _length),
    "interval": ("±95%", "{:.3g}".format),
    "published": ("Published", _length),
    "errors": ("Errors off", lambda z: f"{z:+.1f}" if math.isfinite(z) else "shorter" if z < 0 else "longer"),
    "deviation": ("Deviation", _length),
    "gap_percent": ("Gap %", "{:.2f}".format),
    "hits": ("Hits", str),
    "shared_percent": ("Shared %", "{:.1f}".format),
    "published_shared": ("Published shared", "{:.1f}".format),
    "tours_to_best": ("Tours to best", "{:,.0f}".format),
    "seconds_to_best": ("Seconds to best", "{:.2f}".format),
    "p_value": ("p", "{:.2g}".format),
    "p_holm": ("Holm p", "{:.2g}".format),
    "a": ("A", "{:.2f}".format),
    "difference": ("Difference", signed),
    "difference_interval": ("95% interval", lambda ends: " to ".join(map(signed, ends))),
}
NAMING = ("Problem", "Variant", "Colony")


def cells(lines: list[Line]) -> list[list[str]]:
    """The table as text, headings first, without the columns that are empty."""
    keys = [key for key in _COLUMNS if any(getattr(line, key) not in (None, "") for line in lines)]
    body = [["" if (v := getattr(line, key)) is None else _COLUMNS[key][1](v) for key in keys] for line in lines]
    return [[_COLUMNS[key][0] for key in keys], *body]


def markdown(table: list[list[str]]) -> str:
    return as_markdown(table, NAMING)


def latex(table: list[list[str]]) -> str:
    return with_fallback(as_latex(table, NAMING))

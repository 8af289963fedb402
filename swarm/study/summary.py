"""A study's statistics, and their tables in Markdown and LaTeX."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from swarm.study.design import Cell, Design
from swarm.study.sheet import OFFLINE, Row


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
    p_value: float | None  # Wilcoxon's rank-sum test against the baseline, two-sided
    published: float | None
    published_best: float | None
    published_shared: float | None
    errors: float | None  # by how many standard errors of the difference our mean is the longer


def rank_sum(ours: list[float], theirs: list[float]) -> tuple[float, float]:
    """z and p, by the normal approximation that Gan uses."""
    from scipy import stats  # slow to import

    z, p = stats.ranksums(ours, theirs)
    return float(z), float(p)


def outcome(row: Row) -> float:
    """What trials are compared by: the best length, or where costs change the offline performance."""
    return row["length"] if row.get(OFFLINE) is None else row[OFFLINE]


def summarise(design: Design, rows: list[Row]) -> list[Line]:
    groups: dict[tuple[str, str], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        groups[row["problem"], row["variant"]][row["colony"]].append(row)
    lines = []
    for cell in design.cells:
        baseline = groups[cell.problem, design.baseline] if cell.variant.name != design.baseline else {}
        for colony, own in groups[cell.problem, cell.variant.name].items():
            lines.append(_line(cell, colony, own, baseline.get(colony, []), design.file.published_trials))
    return lines


def _line(cell: Cell, colony: str, rows: list[Row], baseline: list[Row], their_trials: int | None) -> Line:
    from scipy import stats

    def mean(key: str) -> float | None:
        return None if rows[0][key] is None else statistics.fmean(row[key] for row in rows)

    lengths, count, variant = list(map(outcome, rows)), len(rows), cell.variant
    ours, deviation = statistics.fmean(lengths), statistics.stdev(lengths) if count > 1 else None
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
        hits=None if rows[0]["gap_percent"] is None else sum(row["gap_percent"] <= 1e-6 for row in rows),
        tours_to_best=mean("tours_to_best") or 0.0,
        seconds_to_best=mean("seconds_to_best") or 0.0,
        shared_percent=mean("shared_percent"),
        p_value=rank_sum(lengths, list(map(outcome, baseline)))[1] if baseline else None,
        published=published,
        published_best=variant.published_best.get(key),
        published_shared=variant.published_shared.get(key),
        errors=errors,
    )


def _length(value: float) -> str:
    return f"{value:.0f}" if value == round(value) else f"{value:.1f}" if abs(value) >= 100 else f"{value:.4g}"


_COLUMNS: dict[str, tuple[str, Callable[..., str]]] = {
    "problem": ("Problem", str),
    "variant": ("Variant", str),
    "colony": ("Colony", lambda name: name or "(best)"),
    "trials": ("Trials", str),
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
}
NAMING = ("Problem", "Variant", "Colony")


def cells(lines: list[Line]) -> list[list[str]]:
    """The table as text, headings first, without the columns that are empty."""
    keys = [key for key in _COLUMNS if any(getattr(line, key) not in (None, "") for line in lines)]
    body = [["" if (v := getattr(line, key)) is None else _COLUMNS[key][1](v) for key in keys] for line in lines]
    return [[_COLUMNS[key][0] for key in keys], *body]


def markdown(table: list[list[str]]) -> str:
    rows = [[re.sub(r"([\\|*_`<\[$])", r"\\\1", cell) for cell in row] for row in table]
    rows.insert(1, ["---" if heading in NAMING else "--:" for heading in table[0]])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def latex(table: list[list[str]]) -> str:
    words = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "<": "textless", ">": "textgreater"}
    special = {c: rf"\{c}" for c in "&%$#_{}"} | {c: rf"\{word}{{}}" for c, word in words.items()} | {"±": r"$\pm$"}
    heading, *body = (" & ".join(cell.translate(str.maketrans(special)) for cell in row) + r" \\" for row in table)
    layout = "".join("l" if name in NAMING else "r" for name in table[0])
    return "\n".join(
        [rf"\begin{{tabular}}{{{layout}}}", r"\hline", heading, r"\hline", *body, r"\hline", "\\end{tabular}\n"]
    )

"""What all figures share."""

import io
import textwrap
import warnings
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from matplotlib.transforms import offset_copy

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")  # Okabe and Ito's
_DASHES = ("-", "--", ":", "-.")
MOST_NAMED, MOST_INSIDE = 12, 6


class ShownFigure(Figure):
    """A figure that a notebook shows without pyplot, and whose axes it shows too."""

    def add_subplot(self, *arguments: Any, **options: Any) -> Any:
        return super().add_subplot(*arguments, **{"axes_class": _ShownAxes} | options)

    def _repr_png_(self) -> bytes:
        return render(self, "png", 100)


class _ShownAxes(Axes):
    """Axes that a notebook shows as their figure."""

    def _repr_png_(self) -> bytes:
        return render(self.figure.figure, "png", 100)


def render(sheet: Any, kind: str, dpi: int) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet.savefig(out, format=kind, dpi=dpi)
    return out.getvalue()


def typed(text: object, width: int = 0) -> str:
    """Text that matplotlib shows as it is, and does not read as mathematics."""
    return (textwrap.fill(str(text), width) if width else str(text)).replace("$", r"\$")


def line(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index // len(COLOURS) % 4], "linewidth": 1.3}


def axis(ax: Axes | None) -> Axes:
    ax = ax or ShownFigure((6, 4.2), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def logarithmic(ax: Axes, label: str, first: float = 1) -> None:
    ax.set(xscale="log", xlabel=label)
    ax.set_xlim(first, max(ax.get_xlim()[1], 10 * first))
    ax.xaxis.set_minor_formatter(NullFormatter())


def focus(ax: Axes, least: float, worst_end: float) -> None:
    """Cut off the first, long tours, which would flatten all later differences."""
    top = 2 * worst_end - least + 0.2 * abs(least)
    if least < top < ax.get_ylim()[1]:
        ax.set_ylim(least - 0.04 * (top - least), top)


def legend(ax: Axes, named: dict[str, Any]) -> None:
    """A few names stand in the picture, and more below it. Too many would leave it no room."""
    labels = [typed(name, 40).replace("_", "\u200b_", name.startswith("_")) for name in named]  # else it is hidden
    if 0 < len(named) <= MOST_INSIDE:
        ax.legend(list(named.values()), labels, fontsize="x-small", edgecolor="none")
    elif 0 < len(named) <= 2 * MOST_NAMED:
        columns = max(1, min(4, 64 // (4 + max(len(line) for label in labels for line in label.split("\n")))))
        below = offset_copy(ax.transAxes, ax.figure.figure, y=-30, units="points")
        place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        ax.legend(list(named.values()), labels, fontsize="x-small", ncols=columns, frameon=False, **place)

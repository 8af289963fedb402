"""What all figures share."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")  # Okabe and Ito's
_DASHES = ("-", "--", ":", "-.")
MOST_NAMED = 12


def typed(text: object, width: int = 0) -> str:
    """Text that matplotlib shows as it is, and does not read as mathematics."""
    return (textwrap.fill(str(text), width) if width else str(text)).replace("$", r"\$")


def line(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index // len(COLOURS) % 4], "linewidth": 1.3}


def axis(ax: Axes | None) -> Axes:
    ax = ax or Figure((6, 4.2), layout="constrained").add_subplot()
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
    """Too many names would hide the picture."""
    if 0 < len(named) <= MOST_NAMED + 3:
        labels = [typed(name, 40).replace("_", "\u200b_", name.startswith("_")) for name in named]  # else it is hidden
        ax.legend(list(named.values()), labels, fontsize="x-small", ncols=1 + (len(named) > 6), edgecolor="none")

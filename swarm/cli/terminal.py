"""The two consoles. Neither reads markup, so users' titles and names appear as typed."""

import math

from rich.console import Console

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def remark(text: str) -> None:
    err.print(text, style="dim", soft_wrap=True)


def complain(text: str, status: int) -> int:
    err.print(text, style="red", soft_wrap=True)
    return status


def number(value: float) -> str:
    """A length: whole numbers in full, others to six figures or one decimal."""
    if math.isinf(value):
        return "no tour"
    if value == int(value):
        return str(int(value))
    return f"{value:.1f}" if abs(value) >= 1e5 else f"{value:.6g}"

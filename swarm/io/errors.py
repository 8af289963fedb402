"""The two ways in which swarm refuses or gives up. Neither needs a traceback to be understood."""

import difflib
from collections.abc import Iterable

from transport.actor import RunFailed
from transport.errors import InputError

__all__ = ["InputError", "RunFailed", "suggest"]


def suggest(wrong: object, choices: Iterable[str]) -> str:
    """The end of a message: the likeliest intended choice, or else all of them."""
    choices = list(choices)
    lower = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(str(wrong).lower(), lower, 1):
        return f'did you mean "{lower[close[0]]}"?'
    shown = ", ".join(choices[:40]) + (", …" if len(choices) > 40 else "")
    return f"choose from {shown}"

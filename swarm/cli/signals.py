"""SIGTERM, which schedulers, containers and Open MPI send before they kill, counts as a first Ctrl-C."""

import signal
from typing import NoReturn


def interrupt_on_sigterm() -> None:
    """It never counts as a second, since it often comes twice, and a second Ctrl-C gives the result up."""

    def interrupt(*_: object) -> NoReturn:
        ignore_sigterm()
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def ignore_sigterm() -> None:
    """For the moments in which a result is being written."""
    signal.signal(signal.SIGTERM, lambda *_: None)

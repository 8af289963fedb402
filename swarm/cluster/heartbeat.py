"""Heartbeats come from a thread of their own, so that a long kernel or a compilation is no silence."""

import threading
from collections.abc import Callable


class Heartbeat:
    """Calls `beat` every `interval()` seconds on a thread, until it is stopped."""

    def __init__(self, beat: Callable[[], None], interval: Callable[[], float]) -> None:
        self._stopped = threading.Event()

        def go_on() -> None:
            while not self._stopped.wait(interval()):
                beat()

        self._thread = threading.Thread(target=go_on, name="heartbeat", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()

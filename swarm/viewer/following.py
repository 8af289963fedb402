"""Follows a recording that another process is writing."""

import math
import time
from pathlib import Path

from swarm.io.errors import InputError
from swarm.recording.reader import Recording
from swarm.viewer.content import content
from swarm.viewer.page import as_json

_SOONEST = 0.5  # seconds between two readings
_REST = 25  # times the processor time of the last reading, so that watching takes little from the run
_SILENCE = 10.0  # seconds without a change to the file, after which the page says so


class Follower:
    """Reads the file only when a browser asks, and no oftener for many browsers than for one."""

    def __init__(self, path: Path) -> None:
        self.path, self._content, self._version = path, "null", 0
        self._read_at, self._rest, self._seen = -math.inf, 0.0, (0, 0)
        self._problem = "Waiting for the first cycle."
        self._ended = False

    def news(self, since: int) -> str:
        """As JSON: the page's content unless the browser has that `version` already, and how the run stands."""
        quiet = self._read()
        status = self._problem or f"Nothing has been written for {quiet:.0f} s." * (
            quiet > _SILENCE and not self._ended
        )
        head = as_json({"version": self._version, "ended": self._ended, "status": status})
        return f'{head[:-1]},"content":{"null" if since == self._version else self._content}}}'

    def _read(self) -> float:
        """Returns the seconds since the file last changed."""
        try:
            facts = self.path.stat()
        except OSError:
            return 0.0
        quiet, mark = time.time() - facts.st_mtime, (facts.st_mtime_ns, facts.st_size)
        if mark != self._seen and time.monotonic() - self._read_at > (_SOONEST if quiet > 1 else self._rest):
            began = time.thread_time()
            try:
                recording = Recording(self.path, checked=False)
                if recording.last_cycle:
                    self._content = as_json(content([recording], live=recording.result is None))
                    self._version, self._ended, self._problem = self._version + 1, bool(recording.result), ""
                self._seen = mark
            except (InputError, ValueError) as error:  # as when a resumed run cuts cycles off while they are read
                self._problem = str(error)
            self._read_at, self._rest = time.monotonic(), max(_SOONEST, _REST * (time.thread_time() - began))
        return quiet

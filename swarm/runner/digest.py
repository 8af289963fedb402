"""The hash of all that a run has done."""

import hashlib

import numpy as np

from agents.arrays import Cities, Ints
from agents.messages import PROPOSAL
from swarm.runner.stretch import NO_FINGERPRINT, Stretch
from transport.actor import State


class Digest:
    """Hashes every ant's length and every proposal, cycle by cycle, and at the end the best tours and the trails."""

    def __init__(self) -> None:
        self._chain = b""
        self._trails: Ints = np.empty(0, np.int64)  # the last cycle's fingerprints

    def enter(self, stretch: Stretch) -> None:
        proposed: dict[int, bytes] = {}
        for cycle, number, (length, tour) in stretch.notes_of(PROPOSAL):
            content = np.array([number, length], "<f8").tobytes() + tour.astype("<u4").tobytes()
            proposed[cycle] = proposed.get(cycle, b"") + content
        for cycle, lengths in enumerate(stretch.lengths, stretch.first):
            chain = hashlib.blake2b(self._chain, digest_size=16)
            chain.update(lengths)
            if cycle in proposed:
                chain.update(proposed[cycle])
            self._chain = chain.digest()
        self._trails = stretch.fingerprints[-1]

    def of(self, best_tours: Cities) -> str:
        """Return the digest of a run that ends here with these tours."""
        digest = hashlib.blake2b(self._chain, digest_size=16)
        digest.update(best_tours.astype("<u4").tobytes())
        digest.update(repr(self._fingerprints()).encode())
        return digest.hexdigest()

    def save(self) -> State:
        return {"chain": self._chain, "fingerprints": self._fingerprints()}

    def restore(self, state: State) -> None:
        self._chain = state["chain"]
        self._trails = np.array([NO_FINGERPRINT if mark is None else mark for mark in state["fingerprints"]], np.int64)

    def _fingerprints(self) -> list[int | None]:
        return [None if mark == NO_FINGERPRINT else mark for mark in self._trails.tolist()]

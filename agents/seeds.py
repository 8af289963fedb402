"""Keys of random streams. What is hashed here decides every result, so no label of a stream may change."""

import hashlib


def stream_key(*labels: object) -> int:
    """A 63-bit key that depends on nothing but `labels`, such as a seed and a name."""
    return int.from_bytes(hashlib.blake2b(repr(labels).encode(), digest_size=8).digest(), "little") >> 1

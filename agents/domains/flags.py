"""The flags that the kernels of one process share."""

import numpy as np


class HostFlags:
    """A host makes one of these, and gives it to every terrain of its process. Each flag fills a cache line.

    Attributes:
        halt: Long kernels give up once its first number is set.
        gil: Hands the GIL from thread to thread; see `kernels.core.gil`.
    """

    def __init__(self) -> None:
        self.halt = np.zeros(8, np.int64)
        self.gil = np.zeros(8, np.int64)

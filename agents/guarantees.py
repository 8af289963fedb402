"""What a part may guarantee, so that swarm can skip work for it."""

import enum


class Guarantee(enum.Flag):
    """A part declares these as in `class Mine(swarm.Exchange, guarantees=…)`. A subclass does not inherit them."""

    NONE = 0
    VALID_OUTPUTS = enum.auto()
    """Its factors, guides, messages and changed tours go to the kernels unchecked. A wrong one can crash the run."""
    COMPLETE_STATE = enum.auto()
    """`remembers` and `derived` name all that changes in it, so nothing watches its other attributes."""
    STEADY_BIAS = enum.auto()
    """An exchange's `bias` changes only with a message, so it is not called in the cycles between."""
    PURE_OFFER = enum.auto()
    """An exchange's `offer` changes nothing but its own later offers, so only the partition that sends calls it."""
    SMALL_MESSAGES = enum.auto()
    """An exchange's messages are much smaller than a trail, so the runner lets more of them queue."""
    LAYS_NO_TOURS = enum.auto()
    """It does not call `trail.blend_along`, so that kernel need not be compiled before the run."""
    STAGED = enum.auto()
    """Its work in a cycle is a list of kernel calls, which the compiled driver can make in the place of its hooks."""

    TRUSTED = VALID_OUTPUTS | COMPLETE_STATE

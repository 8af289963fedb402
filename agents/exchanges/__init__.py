"""Links, and what they carry. Importing this package registers the built-in exchanges."""

from agents.exchanges import blend, conditional, district, migrants, tour, trail
from agents.exchanges.exchange import EXCHANGES, Exchange

__all__ = ["EXCHANGES", "Exchange", "blend", "conditional", "district", "migrants", "tour", "trail"]

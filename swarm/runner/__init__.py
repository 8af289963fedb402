"""One run: its start, how far colonies may go, when it stops, and its result."""

"""Steps through a run's messages in both directions. docs/debugging.md is the tutorial."""

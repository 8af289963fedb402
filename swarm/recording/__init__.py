"""Recordings: one SQLite file for each run. docs/recordings.md describes the format."""

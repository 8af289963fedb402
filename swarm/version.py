"""The version of swarm."""

VERSION = "0.1.0"

"""Keeps programs working that were written against earlier names. Nothing else in swarm uses these names."""

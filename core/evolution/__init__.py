"""Evolutionary searches: one file an algorithm, and the parts they share."""

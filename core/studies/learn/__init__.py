"""Searches on two-dimensional landscapes, recorded and explained for teaching."""

"""Experiments: many seeded trials of several arms, and what can soundly be said of them."""

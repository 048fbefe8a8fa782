"""Artificial bee colony: bees refine good places and abandon stale ones."""

from core.evolution.settings import SearchSettings
from core.model.settings import Algorithm


class ABCOSettings(SearchSettings):
    """Artificial bee colony: bees refine good places and abandon stale ones."""

    algorithm: Algorithm = Algorithm.ABCO

"""Real-coded genetic algorithm: parents breed, children mutate, and the fit survive."""

from core.evolution.settings import SearchSettings
from core.model.settings import Algorithm


class RCGASettings(SearchSettings):
    """Real-coded genetic algorithm: parents breed, children mutate, and the fit survive."""

    algorithm: Algorithm = Algorithm.RCGA

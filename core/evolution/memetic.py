"""Evolution with local steps that suit dispatch."""

from core.evolution.settings import SearchSettings
from core.model.settings import Algorithm


class MemeticSettings(SearchSettings):
    """Evolution with local steps that suit dispatch."""

    algorithm: Algorithm = Algorithm.MEMETIC

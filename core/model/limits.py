"""The sizes past which input is refused."""

MAX_UNITS = 100
MAX_ZONES = 20
MAX_PENSTOCKS = 50
MAX_ADJUSTMENTS = 200
MAX_POINTS = 500
MAX_EXPONENT = 12
MAX_POPULATION = 2_000
MAX_ITERATIONS = 100_000
MAX_FILE_BYTES = 20 * 1024 * 1024
MAX_STEPS = 36_000
# Far past any real quantity, and small enough that products of inputs stay finite.
MAX_MAGNITUDE = 1e12

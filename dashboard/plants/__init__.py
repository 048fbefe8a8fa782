"""The parts of the Plants page."""

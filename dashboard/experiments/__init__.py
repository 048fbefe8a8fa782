"""The parts of the Experiments page, and the report that it exports."""

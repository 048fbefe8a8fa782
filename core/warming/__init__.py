"""Compiling every kernel before it is needed, by solving tiny cases in other processes."""

"""The store: cached results and saved work."""

"""Saving, finding, sharing and comparing work."""

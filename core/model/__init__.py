"""Validated plants, operating conditions and results."""

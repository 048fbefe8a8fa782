"""Who may use the app."""

from dashboard.access.gate import admit, visitor

__all__ = ["admit", "visitor"]

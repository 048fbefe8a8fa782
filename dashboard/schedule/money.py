"""Sums that someone typed."""

from core.model.money import money_text


def exact_money(amount: float, currency: str | None) -> str:
    """A figure that someone typed, with the digits that it has."""
    return money_text(amount, currency, next((n for n in (0, 2, 3, 4, 5) if abs(round(amount, n) - amount) < 1e-9), 6))

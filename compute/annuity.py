"""Turns a price paid once into a yearly cost."""

import math


def annuity_factor(rate: float, years: float) -> float:
    """Return the yearly payment that repays R$ 1."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years

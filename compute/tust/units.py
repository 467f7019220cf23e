"""Contracts are in MW and revenues in R$ a year, but tariffs are in R$/kW·month."""

KW_PER_MW = 1000
MONTHS = 12
KW_MONTHS_PER_MW_YEAR = KW_PER_MW * MONTHS

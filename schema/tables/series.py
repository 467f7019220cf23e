"""Meter readings and generation histories, as reported."""

from rateio.schema.declare import input_table, integer, number, text, timestamp

_TIME = timestamp("time", "Start of the interval.", aliases=("data_hora", "instante"))
_MINUTES = integer("minutes", "Length of the interval.", unit="min", optional=True)

READINGS = input_table(
    "readings",
    "Demand at each meter, as reported.",
    text("meter", "Name of the meter.", aliases=("medidor",)),
    _TIME,
    _MINUTES,
    number("mw", "Mean demand over the interval.", unit="MW", optional=True),
    key=("meter", "time"),
    series=True,
)

GENERATION = input_table(
    "generation",
    "Output of each profile, as reported, in MW or as a share of capacity.",
    text("profile", "Name of the profile.", aliases=("perfil", "usina")),
    _TIME,
    _MINUTES,
    number("mw", "Mean output over the interval.", unit="MW", optional=True),
    number("pu", "Mean output over capacity.", unit="pu", optional=True),
    key=("profile", "time"),
    series=True,
)

"""The results of the job `tust`."""

from rateio.schema.declare import number, result_table, text

_TARIFF = "R$/kW·month"

TUST = result_table(
    "tust",
    "tust",
    "The tariffs of every bus in service.",
    text("bus", "The bus."),
    text("name", "Name of the bus.", optional=True),
    number("generation", "Basic-network tariff for generation, before the envelope.", unit=_TARIFF),
    number("load_peak", "Basic-network tariff (TUST-RB) for peak demand.", unit=_TARIFF),
    number("load_offpeak", "Basic-network tariff (TUST-RB) for off-peak demand.", unit=_TARIFF),
    number("border", "Border tariff (TUST-FR), in either period; 0 where none.", unit=_TARIFF),
    key=("bus",),
)

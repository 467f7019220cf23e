"""The transmission network, its agents and their operating states."""

from rateio.schema.declare import boolean, input_table, number, text

_BUS = ("buses.bus",)
_FROM = ("de", "barra_de", "origem", "barra_origem")
_TO = ("para", "barra_para", "destino", "barra_destino")

BUSES = input_table(
    "buses",
    "The buses in service.",
    text("bus", "Identifier of the bus.", aliases=("barra", "numero")),
    text("name", "Name of the bus.", optional=True, aliases=("nome", "nome_da_barra", "bus_name")),
    text("area", "Area or submarket.", optional=True, aliases=("submercado", "subsistema")),
    text("area_name", "Name of the area, where `area` is a number.", optional=True),
    boolean(
        "is_reference", "Whether it is a reference bus.", default=False, aliases=("referencia",)
    ),
    number(
        "kv",
        "Base voltage.",
        unit="kV",
        optional=True,
        minimum=0,
        aliases=("tensao", "tensao_base", "base_kv"),
    ),
    number(
        "latitude", "Latitude.", unit="°", optional=True, minimum=-90, maximum=90, aliases=("lat",)
    ),
    number(
        "longitude",
        "Longitude.",
        unit="°",
        optional=True,
        minimum=-180,
        maximum=180,
        aliases=("lon", "lng"),
    ),
    key=("bus",),
)

CIRCUITS = input_table(
    "circuits",
    "The lines, transformers and series compensators in service.",
    text("from_bus", "Bus that a positive flow leaves.", references=_BUS, aliases=_FROM),
    text("to_bus", "Bus that it enters.", references=_BUS, aliases=_TO),
    text("circuit", "Tells parallel circuits apart.", default="1", aliases=("circuito",)),
    number("x_pct", "Reactance on a 100 MVA base.", unit="%", aliases=("reatancia",)),
    number(
        "r_pct", "Resistance on a 100 MVA base.", unit="%", default=0.0, aliases=("resistencia",)
    ),
    number("tap", "Off-nominal turns ratio.", unit="pu", default=1.0, above=0),
    number(
        "phase_shift_deg",
        "Phase shift: flow = (angle at from_bus - angle at to_bus + shift) / x.",
        unit="°",
        default=0.0,
        aliases=("defasagem",),
    ),
    number("capacity_mw", "Rating.", unit="MW", optional=True, minimum=0, aliases=("capacidade",)),
    number(
        "annual_cost",
        "Cost to share.",
        unit="R$/year",
        default=0.0,
        minimum=0,
        aliases=("custo_anual",),
    ),
    boolean(
        "is_tie", "Whether it is an interconnection.", default=False, aliases=("interligacao",)
    ),
    text("area", "Area that owns it; by default that of from_bus.", optional=True),
    key=("from_bus", "to_bus", "circuit"),
    identity=("least(from_bus, to_bus)", "greatest(from_bus, to_bus)", "coalesce(circuit, '1')"),
)

DC_LINKS = input_table(
    "dc_links",
    "Direct-current links, each with its scheduled transfer.",
    text("link", "Identifier of the link or pole.", aliases=("elo",)),
    text("from_bus", "Bus of the rectifier.", references=_BUS, aliases=_FROM),
    text("to_bus", "Bus of the inverter.", references=_BUS, aliases=_TO),
    number("transfer_mw", "Power withdrawn at from_bus.", unit="MW", aliases=("transferencia",)),
    number(
        "loss_mw", "Power that does not reach to_bus.", unit="MW", default=0.0, aliases=("perda",)
    ),
    key=("link",),
)

GENERATORS = input_table(
    "generators",
    "The plants. One on several buses has a row and a share for each.",
    text("generator", "Name of the plant.", aliases=("gerador", "usina")),
    text("bus", "Bus that it injects at.", references=_BUS, aliases=("barra",)),
    number(
        "capacity_mw",
        "Installed or contracted power of the whole plant.",
        unit="MW",
        minimum=0,
        aliases=(
            "capacidade",
            "potencia",
            "potencia_instalada",
            "capacidade_instalada",
            "potencia_outorgada",
        ),
    ),
    number(
        "min_mw", "Least output of the whole plant.", unit="MW", default=0.0, aliases=("minimo",)
    ),
    number("cost_per_mwh", "Variable cost.", unit="R$/MWh", optional=True, aliases=("cvu",)),
    text(
        "profile", "The series in `generation` that it follows.", optional=True, aliases=("perfil",)
    ),
    number(
        "share",
        "This bus's part of the plant. A plant's shares are scaled to add up to 1.",
        unit="fraction",
        default=1.0,
        minimum=0,
        maximum=1,
        aliases=("participacao",),
    ),
    key=("generator", "bus"),
)

LOADS = input_table(
    "loads",
    "The loads.",
    text("load", "Name of the load.", aliases=("carga",)),
    text("bus", "Bus that it draws from.", references=_BUS, aliases=("barra",)),
    number(
        "peak_mw",
        "Demand in the peak period.",
        unit="MW",
        aliases=("ponta", "ponta_mw", "demanda_ponta"),
    ),
    number(
        "offpeak_mw",
        "Demand in the off-peak period; by default peak_mw.",
        unit="MW",
        optional=True,
        aliases=("fora_ponta", "fora_ponta_mw", "demanda_fora_ponta"),
    ),
    text("meter", "The series in `readings` that it follows.", optional=True, aliases=("medidor",)),
    key=("load",),
)

SNAPSHOTS = input_table(
    "snapshots",
    "Operating states. A network file's own state is the snapshot `base`.",
    text("snapshot", "Name of the state.", aliases=("cenario", "patamar")),
    text(
        "agent",
        "A generator or a load.",
        references=("generators.generator", "loads.load"),
        aliases=("agente",),
    ),
    number("mw", "Its output or demand.", unit="MW", aliases=("potencia",)),
    key=("snapshot", "agent"),
)

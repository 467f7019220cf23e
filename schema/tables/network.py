"""The transmission network, its agents and their operating states."""

from rateio.schema.declare import boolean, input_table, number, text

_BUS = ("buses.bus",)
_FROM = ("de", "barra_de", "da_barra", "origem", "barra_origem", "barra_inicial", "from")
_REFERENCE = ("referencia", "e_referencia", "barra_de_referencia", "barra_swing", "ref")
_PEAK = ("ponta", "pico", "demanda_ponta", "carga_ponta", "must_ponta", "peak_load", "peak_demand")
_TO = ("para", "barra_para", "destino", "barra_destino", "barra_final", "to")

BUSES = input_table(
    "buses",
    "The buses in service.",
    text("bus", "Identifier of the bus.", aliases=("barra", "numero")),
    text("name", "Name of the bus.", optional=True, aliases=("nome", "nome_da_barra", "bus_name")),
    text(
        "area", "Area or submarket.", optional=True, aliases=("submercado", "subsistema", "regiao")
    ),
    text("area_name", "Name of the area, where `area` is a number.", optional=True),
    boolean(
        "is_reference",
        "Whether it is a reference bus.",
        default=False,
        aliases=(*_REFERENCE, "reference", "slack", "swing"),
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
    text(
        "circuit",
        "Tells parallel circuits apart.",
        default="1",
        aliases=("circuito", "circ", "nc", "ckt"),
    ),
    number("x_pct", "Reactance on a 100 MVA base.", unit="%", aliases=("reatancia", "reactance")),
    number(
        "r_pct",
        "Resistance on a 100 MVA base.",
        unit="%",
        default=0.0,
        aliases=("resistencia", "resistance"),
    ),
    number("tap", "Off-nominal turns ratio.", unit="pu", default=1.0, above=0),
    number(
        "phase_shift_deg",
        "Phase shift: flow = (angle at from_bus - angle at to_bus + shift) / x.",
        unit="°",
        default=0.0,
        aliases=("defasagem",),
    ),
    number(
        "capacity_mw",
        "Rating.",
        unit="MW",
        optional=True,
        minimum=0,
        aliases=("capacidade", "limite", "capacity", "rating"),
    ),
    number(
        "annual_cost",
        "Cost to share.",
        unit="R$/year",
        default=0.0,
        minimum=0,
        aliases=("custo_anual", "custo", "receita_anual", "rap", "cost"),
    ),
    boolean(
        "is_tie",
        "Whether it is an interconnection.",
        default=False,
        aliases=("interligacao", "e_interligacao", "linha_de_interligacao", "tie", "tie_line"),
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
    text("generator", "Name of the plant.", aliases=("gerador", "usina", "plant")),
    text("bus", "Bus that it injects at.", references=_BUS, aliases=("barra",)),
    number(
        "capacity_mw",
        "Installed or contracted power of the whole plant.",
        unit="MW",
        minimum=0,
        aliases=(
            *("capacidade", "capacidade_instalada", "potencia", "potencia_instalada"),
            *("potencia_outorgada", "potencia_maxima", "pmax", "capacity"),
        ),
    ),
    number(
        "min_mw",
        "Least output of the whole plant.",
        unit="MW",
        default=0.0,
        aliases=(
            "minimo",
            "potencia_minima",
            "geracao_minima",
            "inflexibilidade",
            "pmin",
            "minimum",
        ),
    ),
    number(
        "cost_per_mwh",
        "Variable cost.",
        unit="R$/MWh",
        optional=True,
        aliases=("cvu", "custo", "custo_variavel", "cost", "variable_cost"),
    ),
    text(
        "profile",
        "The series in `generation` that it follows.",
        optional=True,
        aliases=("perfil", "perfil_de_geracao"),
    ),
    number(
        "share",
        "This bus's part of the plant. A plant's shares are scaled to add up to 1.",
        unit="fraction",
        default=1.0,
        minimum=0,
        maximum=1,
        aliases=("participacao", "parcela"),
    ),
    key=("generator", "bus"),
)

LOADS = input_table(
    "loads",
    "The loads.",
    text("load", "Name of the load.", aliases=("carga", "consumidor")),
    text("bus", "Bus that it draws from.", references=_BUS, aliases=("barra",)),
    number(
        "peak_mw",
        "Demand in the peak period.",
        unit="MW",
        aliases=(*_PEAK, "ponta_mw", "demanda_maxima", "demanda_mw", "carga_mw"),
    ),
    number(
        "offpeak_mw",
        "Demand in the off-peak period; by default peak_mw.",
        unit="MW",
        optional=True,
        aliases=(
            *("fora_ponta", "fora_ponta_mw", "demanda_fora_ponta", "carga_fora_ponta"),
            *("must_fora_ponta", "fora_pico", "offpeak_load", "offpeak_demand"),
        ),
    ),
    text("meter", "The series in `readings` that it follows.", optional=True, aliases=("medidor",)),
    key=("load",),
)

SNAPSHOTS = input_table(
    "snapshots",
    "Operating states. A network file's own state is the snapshot `base`.",
    text("snapshot", "Name of the state.", aliases=("cenario", "patamar", "caso", "scenario")),
    text(
        "agent",
        "A generator or a load.",
        references=("generators.generator", "loads.load"),
        aliases=("agente",),
    ),
    number(
        "mw", "Its output or demand.", unit="MW", aliases=("potencia", "despacho", "valor", "power")
    ),
    key=("snapshot", "agent"),
)

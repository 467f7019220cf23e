"""What is known of the quality of each series, and the values that jobs may use."""

from rateio.schema.declare import boolean, input_table, input_view, integer, number, text, timestamp

# What each rule finds, in English and in Portuguese.
RULES = {
    "gap": ("no reading was reported", "não há leitura informada"),
    "duplicate": (
        "the file gives the interval more than once",
        "o arquivo traz o intervalo mais de uma vez",
    ),
    "superseded": (
        "a later file gives the same interval",
        "um arquivo posterior traz o mesmo intervalo",
    ),
    "sentinel": (
        "the value is a code for a missing reading",
        "o valor é um código de leitura ausente",
    ),
    "zero": ("zero is unusual here, or lasts long", "o zero é incomum na série, ou dura muito"),
    "stuck": ("the value repeats unchanged for hours", "o valor se repete inalterado por horas"),
    "clock_change": (
        "the clocks went back, and the repeated hour is given only once",
        "os relógios foram atrasados, e a hora repetida consta uma só vez",
    ),
    "spike": (
        "the value leaps to many times the usual daily peak",
        "o valor salta para várias vezes o pico diário usual",
    ),
    "high": (
        "the value rises abruptly well above the usual daily peak, and may be real",
        "o valor sobe bruscamente muito acima do pico diário usual, e pode ser real",
    ),
    "manual": ("the user ruled on it", "o usuário decidiu a respeito"),
}

_INPUT = text("input", "`readings` or `generation`.")
_SERIES = text("series", "The meter or profile.")
_UNIT = text("unit", "Unit of the values: `MW` or `pu`.")

QUALITY_OVERRULES = input_table(
    "quality_overrules",
    "The user's own rulings on readings, which prevail over the quality rules.",
    text(
        "meter",
        "The meter; or else give a profile.",
        optional=True,
        references=("readings.meter",),
        aliases=("medidor",),
    ),
    text(
        "profile",
        "The generation profile.",
        optional=True,
        references=("generation.profile",),
        aliases=("perfil", "usina"),
    ),
    timestamp(
        "time",
        "Start of the interval, or of the first of several.",
        aliases=("first_time", "data_hora", "instante", "inicio"),
    ),
    timestamp("last_time", "Start of the last interval.", optional=True, aliases=("ate",)),
    text(
        "action",
        "`keep` the reported value, `drop` it, or `correct` it.",
        choices={"keep": ("manter",), "drop": ("descartar",), "correct": ("corrigir",)},
        aliases=("acao",),
    ),
    number("mw", "The corrected value.", unit="MW", optional=True),
    number("pu", "The corrected value, for a profile in pu.", unit="pu", optional=True),
    text(
        "note",
        "Why, for the audit trail.",
        optional=True,
        aliases=("motivo", "justificativa", "observacao", "nota"),
    ),
    key=("meter", "profile", "time"),
)

QUALITY_FLAGS = input_table(
    "quality_flags",
    "Each run of consecutive intervals that a rule or the user flagged. `line` is its first.",
    _INPUT,
    _SERIES,
    text("rule", f"One of {', '.join(f'`{rule}`' for rule in RULES)}."),
    text(
        "treatment",
        "`kept` as reported, `dropped`, `corrected`, `merged` (equal copies count once) or "
        "`missing`.",
    ),
    timestamp("first_time", "Start of the first interval."),
    timestamp("last_time", "Start of the last interval."),
    timestamp("first_local_time", "The same as first_time.", unit="local time"),
    timestamp("last_local_time", "The same as last_time.", unit="local time"),
    integer("intervals", "How many intervals the run has."),
    _UNIT,
    number("least_reported", "The lowest value reported in the run.", optional=True),
    number("most_reported", "The highest value reported in the run.", optional=True),
    number("corrected_value", "The user's value for each interval.", optional=True),
    text("reason", "Why it was flagged, in English."),
    text("reason_pt", "Why it was flagged, in Portuguese."),
    boolean("overruled", "Whether the treatment is the user's."),
    text("note", "The user's reason.", optional=True),
    integer("reported_source_id", "The source that reported it, in meta.sources.", optional=True),
    text("file", "The file that reported it.", optional=True),
    key=("input", "series", "rule", "treatment", "first_time", "reported_source_id"),
    user_supplied=False,
)

QUALITY_SUMMARY = input_table(
    "quality_summary",
    "For each series, how much of it is usable and how many intervals each rule flagged.",
    _INPUT,
    _SERIES,
    _UNIT,
    timestamp("first_time", "Start of the first reported interval.", optional=True),
    timestamp("last_time", "Start of the last reported interval.", optional=True),
    integer("reported", "Values reported, in all files."),
    integer("usable", "Intervals that jobs use."),
    number("coverage", "Part of the series' span that is usable.", unit="fraction"),
    *(integer(rule, f"Intervals flagged because {why}.") for rule, (why, _) in RULES.items()),
    integer("overruled", "Intervals whose treatment is the user's."),
    number("reported_peak", "The highest value reported.", optional=True),
    number("peak", "The highest usable value.", optional=True),
    timestamp("peak_time", "Start of the interval of that peak.", optional=True),
    key=("input", "series"),
    user_supplied=False,
)

QUALITY_VALUES = input_table(
    "quality_values",
    "The values that jobs use in place of corrected, repeated or missing ones.",
    _INPUT,
    _SERIES,
    timestamp("time", "Start of the interval."),
    integer("minutes", "Length of the interval.", unit="min"),
    number("mw", "Mean power over the interval.", unit="MW", optional=True),
    number("pu", "Mean output over capacity.", unit="pu", optional=True),
    key=("input", "series", "time"),
    user_supplied=False,
)


def _clean_view(table: str, series: str, values: str) -> None:
    """Declare one row for each usable interval. Flags cut into days keep it a hash join."""
    query = f"""
        select {series}, time, minutes, {values} from {table} reported
        anti join (
            select series, reported_source_id, first_time, last_time, unnest(
                generate_series(date_trunc('day', first_time), last_time, interval 1 day)) as day
            from quality_flags where input = '{table}' and treatment not in ('kept', 'missing')
        ) unused on unused.series = reported.{series}
            and unused.reported_source_id = reported.source_id
            and unused.day = date_trunc('day', reported.time)
            and reported.time >= unused.first_time and reported.time <= unused.last_time
        where isfinite(coalesce({values}))
        union all
        select series, time, minutes, {values} from quality_values where input = '{table}'"""
    input_view(f"clean_{table}", query, reads=(table, "quality_flags", "quality_values"))


_clean_view("readings", "meter", "mw")
_clean_view("generation", "profile", "mw, pu")

"""The revenue: against cost, against growth, over the years and over the scenarios."""

from collections.abc import Iterator

import numpy as np

from rateio.reports import charts, columns
from rateio.reports.document import Block, Column, Figure, Heading, Table
from rateio.reports.sections.feeder.focus import Focus
from rateio.reports.standard_tables import reconciliation

_MOST_CURVES = 5

_COLLECTED = """
    select side, sum(mw_mile * power_kw order by feeder, node) as amount from feeder_prices
    where load_scale = $load_scale group by side order by side desc"""


def collected(focus: Focus) -> Iterator[Block]:
    say, load = focus.say, focus.load(focus.level["load_scale"])
    yield Heading(say("Revenue", "Receita"))
    yield reconciliation(
        say,
        {say.term(side): amount for side, amount in focus.frame(_COLLECTED).to_numpy()},
        focus.db.value("select sum(annual_cost order by feeder) from feeder_costs"),
        required_label=say("Annual cost of the branches", "Custo anual dos trechos"),
        caption=say(
            f"Reconciliation of the MW-mile revenue ({load})",
            f"Conciliação da receita MW-milha ({load})",
        ),
    )
    yield Table(
        say("Revenue by load level", "Receita por nível de carga"),
        focus.frame("from feeder_revenue order by feeder, load_scale"),
        [*focus.feeder_column, _level_column(focus), *_revenue_columns(focus)],
        say(
            "The incremental part signals future reinforcements, and comes on top of the cost.",
            "A parcela incremental sinaliza os reforços futuros e se soma ao custo.",
        ),
    )


def under_growth(focus: Focus) -> Iterator[Block]:
    say = focus.say
    yield Heading(say("Revenue and growth", "Receita e crescimento"))
    yield _curves(focus)
    years = focus.rows("feeder_yearly_revenue", "year")
    yield Table(
        focus.caption("Revenue along the expected growth", "Receita no crescimento esperado"),
        years.assign(year=years["year"].astype(str)),
        [
            columns.text("year", say("Year", "Ano")),
            *_revenue_columns(focus),
            columns.number("overloaded_branches", say("Overloads", "Sobrecargas")),
        ],
        say(
            "Year 0 is this cycle. No reinforcement is made.",
            "O ano 0 é este ciclo. Nenhum reforço é feito.",
        ),
    )
    if focus.level["scenarios"]:
        yield Heading(say("Revenue at risk", "Receita em risco"))
        yield _distribution(focus)
        yield from _risk_tables(focus)


def _level_column(focus: Focus) -> Column:
    return columns.percent("load_scale", focus.say("Load level", "Nível de carga"))


def _revenue_columns(focus: Focus) -> list[Column]:
    say = focus.say
    parts = [
        focus.money_column("mw_mile", "MW-mile", "MW-milha"),
        focus.money_column("lric", "Incremental", "Incremental"),
    ]
    return [
        columns.number("load_kw", say.term("load"), "kW"),
        columns.percent("growth", say("Net growth", "Crescimento líquido"), 2),
        *parts,
        columns.row_total(say("Revenue", "Receita"), parts),
    ]


def _curves(focus: Focus) -> Figure:
    say = focus.say
    points = focus.frame("from feeder_revenue_curve where feeder = $feeder order by growth")
    scales = np.unique(points["load_scale"])
    shown = scales[np.linspace(0, len(scales) - 1, _MOST_CURVES).round().astype(int)]
    curves = {scale: points[points["load_scale"] == scale] for scale in shown}
    chart = charts.lines(
        say,
        {focus.load(scale): (100 * at["growth"], at["revenue"]) for scale, at in curves.items()},
        say("Net growth (% a year)", "Crescimento líquido (% ao ano)"),
        f"{say('Revenue', 'Receita')} ({focus.money_unit})",
        marks={say("Starting rate", "Taxa inicial"): 100 * focus.level["growth"]},
    )
    name = f" ({focus.level['feeder']})" if focus.feeder_count > 1 else ""
    caption = say("Revenue against growth", "Receita em função do crescimento") + name
    note = say(
        "On an overloaded branch, slower growth means a longer delay, and so a higher price.",
        "Em trecho sobrecarregado, crescimento menor indica atraso maior, e portanto preço maior.",
    )
    has_overload = focus.frame("from feeder_revenue where feeder = $feeder")["overloaded_branches"]
    return Figure(caption, chart, note if has_overload.any() else "")


def _distribution(focus: Focus) -> Figure:
    say, level = focus.say, focus.level
    classes = focus.rows("feeder_revenue_histogram", "revenue_from")
    edges = np.append(classes["revenue_from"], classes["revenue_to"].iloc[-1])
    if len(classes) == 1:
        edges += np.array([-1, 1]) * max(abs(edges[0]) / 1000, 1)
    reference = level["reference_revenue"]
    chart = charts.binned(
        say,
        {"": (edges, 100 * classes["probability"])},
        f"{say('Revenue', 'Receita')} ({focus.money_unit})",
        say("Scenarios (%)", "Cenários (%)"),
        marks={
            say("At the starting rates", "Com as taxas iniciais"): reference,
            f"VaR ({say.number(100 * level['confidence'], None)}%)": (
                reference - level["value_at_risk"]
            ),
        },
    )
    count = say.number(level["scenarios"])
    return Figure(
        focus.caption(f"Revenue in {count} scenarios", f"Receita em {count} cenários"), chart
    )


def _risk_tables(focus: Focus) -> Iterator[Table]:
    say, keys = focus.say, [*focus.feeder_column, _level_column(focus)]
    confidence = say.number(100 * focus.level["confidence"], None)
    rows = focus.frame("""
        from feeder_shortfall join feeder_risk using (feeder, load_scale)
        where quantity = 'revenue' order by feeder, load_scale""")
    yield Table(
        say("Revenue over the scenarios", "Receita nos cenários"),
        rows,
        [
            *keys,
            focus.money_column("mean", "Mean", "Média"),
            focus.money_column("mean_error", "Its standard error", "Erro-padrão da média"),
            focus.money_column("std", "Standard deviation", "Desvio-padrão"),
            columns.percent("excess_probability", say("Chance of excess", "Chance de excedente")),
            focus.money_column("mean_excess", "Mean excess", "Excedente médio"),
        ],
    )
    yield Table(
        say("Shortfall against the starting rates", "Déficit ante as taxas iniciais"),
        rows,
        [
            *keys,
            columns.percent("shortfall_probability", say("Chance", "Chance")),
            focus.money_column("mean_shortfall", "Mean shortfall", "Déficit médio"),
            focus.money_column("value_at_risk", "VaR", "VaR"),
            focus.money_column("value_at_risk_error", "Its standard error", "Erro-padrão do VaR"),
            focus.money_column("conditional_value_at_risk", "CVaR", "CVaR"),
        ],
        say(
            f"VaR is the shortfall not exceeded in {confidence}% of the scenarios, and CVaR the "
            "mean shortfall in the rest. A negative value is an excess.",
            f"O VaR é o déficit não superado em {confidence}% dos cenários, e o CVaR, o déficit "
            "médio nos demais. Valor negativo é excedente.",
        ),
    )

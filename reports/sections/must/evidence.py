"""What stands behind the contracts: risk, iteration, clusters and the backtest."""

import pandas as pd

from rateio.reports import charts, columns
from rateio.reports.document import Block, Figure, Heading, Paragraph, Subject, Table
from rateio.reports.sections.must.words import (
    first_year,
    labels,
    main_rule,
    must_column,
    reais,
    worded,
)


def risk(subject: Subject) -> list[Block]:
    say, settings, rule = subject.say, subject.settings["risk"], main_rule(subject)
    rows = worded(
        subject,
        f"from must_risk where rule = $rule and {first_year()} order by strategy",
        rule=rule,
    )
    if rows.empty or not settings:
        return []
    tail = say.percent(round(1 - settings["level"], 9))
    table = Table(
        say("Risk of all contracts together", "Risco do conjunto dos contratos"),
        rows,
        [
            *labels(say, rows, "strategy"),
            reais("expected_cost", say("Expected cost", "Custo esperado")),
            reais("expected_penalty", say("Expected penalties", "Penalidades esperadas")),
            reais("penalty_cvar", "CVaR"),
        ],
        note=say(
            f"The CVaR is the mean of the total penalties in the worst {tail} of scenarios.",
            f"O CVaR é a média das penalidades totais nos {tail} piores cenários.",
        ),
    )
    return [Heading(say("Risk", "Risco")), table, *_frontier(subject)]


def _frontier(subject: Subject) -> list[Block]:
    say, rule = subject.say, main_rule(subject)
    rows = worded(subject, "from must_frontier where rule = $rule order by weight", rule=rule)
    if rows.empty:
        return []
    chart = charts.lines(
        say,
        {
            str(strategy): (own["penalty_cvar"] / 1e6, own["expected_cost"] / 1e6)
            for strategy, own in rows.groupby("strategy")
        },
        say("CVaR of the penalties (R$ million)", "CVaR das penalidades (R$ milhões)"),
        say("Expected cost (R$ million)", "Custo esperado (R$ milhões)"),
    )
    weights = "; ".join(say.number(weight, None) for weight in rows["weight"].unique())
    note = say(
        f"From right to left, the weight of the CVaR is {weights}.",
        f"Da direita para a esquerda, o peso do CVaR é {weights}.",
    )
    return [Figure(say("Cost against risk", "Custo em função do risco"), chart, note)]


def iteration(subject: Subject) -> list[Block]:
    say, rows = subject.say, subject.db.frame("from must_iterations order by round")
    if rows.empty:
        return []
    unit = say("R$/kW·month", "R$/kW·mês")
    return [
        Heading(say("Contracts and tariffs", "Contratos e tarifas")),
        Table(
            say("Largest moves in each round", "Maiores variações em cada rodada"),
            rows,
            [
                columns.number("round", say("Round", "Rodada")),
                columns.number("contract_change_mw", "MUST", "MW", 3),
                columns.number("tariff_change", "TUST", unit, 3),
            ],
            note=say(
                "The tariffs in this report were computed with the declared amounts in place of "
                "the points' loads.",
                "As tarifas deste relatório foram calculadas com os montantes a declarar no lugar "
                "das cargas dos pontos.",
            ),
        ),
    ]


def clusters(subject: Subject) -> list[Block]:
    say = subject.say
    rows = subject.db.frame("""
        select cluster, list(meter order by peak_mw desc, meter) as meters, count(*) as members,
            count(*) filter (attached) as attached, sum(peak_mw order by meter) as peak_mw,
            median(correlation) as correlation
        from must_clusters group by cluster order by cluster""")
    if rows.empty:
        return []
    rows["meters"] = [say.listing(meters, 4) for meters in rows["meters"]]
    return [
        Heading(say("Clusters of substations", "Grupos de subestações")),
        Table(
            say("Substations whose loads move together", "Subestações cujas cargas variam juntas"),
            rows,
            [
                columns.number("cluster", say("Cluster", "Grupo")),
                columns.text("meters", say("Largest members", "Maiores integrantes")),
                columns.number("members", say("Substations", "Subestações")),
                columns.number("attached", say("Attached", "Anexadas")),
                columns.number("peak_mw", say("Sum of peaks", "Soma dos picos"), "MW", 1),
                columns.number("correlation", say("Correlation", "Correlação"), decimals=2),
            ],
            note=say(
                "An attached substation had too little data, and joined the nearest cluster. The "
                "correlation is the members' median, each against the cluster's mean.",
                "Uma subestação anexada tinha poucos dados e entrou no grupo mais próximo. A "
                "correlação é a mediana das integrantes, cada uma contra a média do grupo.",
            ),
        ),
    ]


def backtest(subject: Subject) -> list[Block]:
    say = subject.say
    rows = _backtest_rows(
        subject,
        """select method, draw, count(*) as trials, count(*) filter (penalty > 0) as penalised,
            avg(regret order by point, period, year) as regret, max(regret) as worst
        from must_backtest where rule = $rule and method <> 'perfect_foresight'
        group by method, draw order by regret, method, draw""",
    )
    if rows.empty:
        return []
    years = subject.db.rows("select distinct year from must_backtest order by year")
    span = say.listing(year for (year,) in years)
    above = say("Mean cost above perfect foresight", "Custo médio acima da previsão perfeita")
    bars = charts.bars(say, rows["method"], {"": 100 * rows["regret"]}, f"{above} (%)", decimals=1)
    return [
        Heading(say("Backtest", "Teste retrospectivo")),
        Paragraph(
            say(
                f"The contracts for {span} were chosen from earlier years alone, and billed on the "
                "demand that followed, at this cycle's tariffs and growth. A point with no meter "
                "is billed on a replay of its substations' readings. A few years are weak "
                "evidence.",
                f"Os contratos de {span} foram escolhidos apenas com os anos anteriores e "
                "faturados sobre a demanda que se seguiu, com as tarifas e o crescimento deste "
                "ciclo. Para um ponto sem medidor, a demanda é reconstituída das leituras das "
                "subestações. Poucos anos são uma evidência fraca.",
            )
        ),
        Figure(above, bars),
        Table(
            say("Results of the backtest", "Resultados do teste retrospectivo"),
            rows,
            [
                *labels(say, rows, "method"),
                columns.number("trials", say("Contracts", "Contratos")),
                columns.number("penalised", say("With a penalty", "Com penalidade")),
                columns.percent("regret", say("Mean extra cost", "Custo extra médio")),
                columns.percent("worst", say("Worst extra cost", "Pior custo extra")),
            ],
            note=say(
                "Methods marked as published use the published draw of the substations.",
                "Os métodos marcados com “publicado” usam o sorteio publicado das subestações.",
            )
            * bool((rows["draw"] == "published").any()),
        ),
    ]


def annex(subject: Subject) -> list[Block]:
    say = subject.say
    trials = _backtest_rows(
        subject,
        "from must_backtest where rule = $rule order by point, period desc, year, method, draw",
    )
    return [
        Table(
            say("MUST backtest by point and year", "Teste retrospectivo do MUST por ponto e ano"),
            trials,
            [
                *labels(say, trials, "point", "period", "year", "method"),
                must_column(),
                reais("cost", say("Cost", "Custo")),
                columns.percent("regret", say("Extra cost", "Custo extra")),
            ],
        ),
        Table(
            say("Cluster of each substation", "Grupo de cada subestação"),
            subject.db.frame("from must_clusters order by cluster, meter"),
            [
                columns.text("meter", say("Meter", "Medidor")),
                columns.number("cluster", say("Cluster", "Grupo")),
                columns.text("attached", say("Attached", "Anexada")),
                columns.number("days", say("Working days", "Dias úteis")),
                columns.number("correlation", say("Correlation", "Correlação"), decimals=2),
                columns.number("peak_mw", say("Peak", "Pico"), "MW", 1),
            ],
        ),
    ]


def _backtest_rows(subject: Subject, query: str) -> pd.DataFrame:
    rows = worded(subject, query, rule=main_rule(subject))
    published = subject.say("published", "publicado")
    rows["method"] = [
        f"{method} ({published})" if draw == "published" else method
        for method, draw in zip(rows["method"], rows["draw"].fillna(""), strict=True)
    ]
    return rows

"""The method, the settings and the rules."""

from rateio.reports import columns
from rateio.reports.document import Block, Heading, Notice, Paragraph, Subject, Table
from rateio.reports.sections.must.words import labels, word, worded
from rateio.reports.standard_tables import settings_table


def blocks(subject: Subject) -> list[Block]:
    say = subject.say
    found: list[Block] = [Heading(say("Method", "Método"))]
    if subject.settings["optimise"]:
        found += [Paragraph(_choice(subject)), _settings(subject)]
    found.append(_rules(subject))
    if (minutes := subject.db.value("select max(minutes) from must_monthly_peaks") or 0) > 15:
        found.append(
            Notice(
                say(
                    "Demand is billed on 15-minute intervals, and the readings have intervals of "
                    f"up to {minutes} minutes. They understate the peaks, and so the chance of an "
                    "overrun.",
                    "A demanda é apurada em intervalos de 15 minutos, e as leituras têm "
                    f"intervalos de até {minutes} minutos. Elas subestimam os picos e, portanto, a "
                    "chance de ultrapassagem.",
                )
            )
        )
    return found


def _choice(subject: Subject) -> str:
    say = subject.say
    weight = say.percent(subject.settings["passed_on_weight"])
    return say(
        "Each point and period has a contract for the calendar year. The contract is passed on to "
        "consumers, and the penalties for too little or too much are not. The system strategy "
        "minimises the whole expected cost over the scenarios of monthly peak demand. The "
        f"distributor strategy minimises the penalties plus {weight} of what is passed on. Amounts "
        "are rounded up to a kW.",
        "Cada ponto e posto tem um contrato para o ano civil. O contrato é repassado aos "
        "consumidores; as penalidades por ultrapassagem e por sobrecontratação, não. A estratégia "
        "do sistema minimiza o custo esperado total nos cenários de demanda máxima mensal. A da "
        f"distribuidora minimiza as penalidades mais {weight} do valor repassado. Os montantes são "
        "arredondados para cima, em kW inteiros.",
    )


def _settings(subject: Subject) -> Table:
    say, settings = subject.say, subject.settings
    routes = [r for (r,) in subject.db.rows("select distinct route from must_contracts order by 1")]
    values: dict[str, object] = {
        say("Scenarios", "Cenários"): [word(say, route) for route in routes],
        say("Horizon", "Horizonte"): say("whole year", "ano inteiro")
        if settings["horizon"] == "year"
        else say("peak month", "mês de maior demanda"),
    }
    if routes != ["given"]:
        values |= {
            say("Scenarios drawn", "Cenários sorteados"): settings["scenarios"],
            say("Peak hours", "Horário de ponta"): "–".join(h[:5] for h in settings["peak_hours"]),
            say("Yearly growth", "Crescimento anual"): say.percent(settings["growth"]),
        }
    if "substations" in routes:
        own = settings["substations"]
        values |= {
            say("Clustering", "Agrupamento"): [word(say, own[k]) for k in ("method", "distance")],
            say("Draw of the substations", "Sorteio das subestações"): word(say, own["draw"]),
            say("Measured coincidence of peaks", "Coincidência medida dos picos"): own[
                "coincidence"
            ],
        }
    if risk := settings["risk"]:
        values |= {
            say("Weight of the CVaR", "Peso do CVaR"): risk["weight"],
            say("Cap on the CVaR (R$)", "Limite do CVaR (R$)"): risk["cap"],
        }
    return settings_table(say, values)


def _rules(subject: Subject) -> Table:
    say = subject.say
    rows = worded(
        subject,
        """select * replace (
            if(overcontracting_factor > 0, overcontracting_tolerance, null)
                as overcontracting_tolerance
        ) from must_rules order by list_position($rules, rule)""",
        rules=subject.settings["rules"],
    )
    return Table(
        say("Billing rules", "Regras de faturamento"),
        rows,
        [
            *labels(say, rows, "rule"),
            columns.text("bills_excess", say("Bills the excess", "Cobra o excedente")),
            columns.percent("overrun_tolerance", say("Band above", "Faixa acima")),
            columns.number("overrun_factor", say("Overrun", "Ultrapassagem"), "× TUST", None),
            columns.text("overrun_from", say("Counted from", "Contada desde")),
            columns.percent("overcontracting_tolerance", say("Band below", "Faixa abaixo")),
            columns.number(
                "overcontracting_factor", say("Overcontracting", "Sobrecontratação"), "× TUST", None
            ),
        ],
        note=say(
            "The current rule's factors and its overcontracting formula rest on secondary sources "
            "and on the 2010 rule.",
            "Os fatores e a fórmula de sobrecontratação da regra vigente se apoiam em fontes "
            "secundárias e na regra de 2010.",
        )
        * ("current" in subject.settings["rules"]),
    )

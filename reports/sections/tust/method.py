"""The method in a few lines, and the settings that it ran with."""

from collections.abc import Iterator

from rateio.reports.document import Block, Heading, Notice, Paragraph, Subject
from rateio.reports.sections.tust import words
from rateio.reports.standard_tables import settings_table


def blocks(subject: Subject) -> Iterator[Block]:
    say = subject.say
    yield Heading(say("Method", "Método"))
    yield Paragraph(
        say(
            "Generation and load each owe half of the revenue. A bus's tariff has a locational "
            "part, the cost of the capacity that one more kW there would use, and a postage stamp "
            "for the rest. It is computed for a dispatch in which each submarket meets its own "
            "load and for a national one, blended, and held above a floor. Loads behind border "
            "assets also pay the border tariff (TUST-FR).",
            "Geração e carga respondem, cada uma, por metade da receita. A tarifa de uma barra tem "
            "uma parcela locacional, o custo da capacidade que um kW a mais usaria, e uma parcela "
            "selo, que cobre o restante. Ela é calculada para um despacho em que cada submercado "
            "atende à própria carga e para outro nacional, ponderada entre os dois e mantida acima "
            "de um piso. As cargas atendidas por instalações de fronteira pagam também a TUST-FR.",
        )
    )
    yield settings_table(say, _settings(subject))
    yield Notice(
        say(
            "These figures were not produced by ANEEL's Programa Nodal, and do not replace the "
            "ratified tariffs.",
            "Estes valores não foram produzidos pelo Programa Nodal da ANEEL e não substituem as "
            "tarifas homologadas.",
        )
    )


def _settings(subject: Subject) -> dict[str, object]:
    say, settings = subject.say, subject.settings
    [totals] = subject.db.records("from tust_summary")
    low, high = (say.percent(loading, 0) for loading in settings["weighting"])
    floor = settings["floor_share"]
    values: dict[str, object] = {
        say("Annual revenue (RAP)", "Receita anual (RAP)"): say.money(settings["revenue"]),
        say("Weight of the regional dispatch", "Peso do despacho regional"): say.percent(
            settings["regional_share"]
        ),
        say("Demand factor of the national one", "Fator de demanda do despacho nacional"): settings[
            "demand_factor"
        ],
        say("Weighting by loading", "Ponderação pelo carregamento"): say(
            f"from {low} to {high}", f"de {low} a {high}"
        ),
        say("Floor of generation", "Piso da geração"): words.tariff(
            say, floor * totals["generation_uniform"]
        ),
        say("Floor of load", "Piso da carga"): words.tariff(say, floor * totals["load_uniform"]),
        say("Programa Nodal's rounding repeated", "Reproduz o arredondamento do Programa Nodal"): (
            totals["official_rounding"] or None
        ),
    }
    if envelope := settings["envelope"]:
        shares = {
            "inflation": say("Inflation (IAT)", "Inflação (IAT)"),
            "risk": say("Risk", "Risco"),
            "controlled_share": say("Weight of the previous tariff", "Peso da tarifa anterior"),
        }
        values |= {label: say.percent(envelope[key], 2) for key, label in shares.items()}
        values[say("Previous tariffs", "Tarifas anteriores")] = (
            say("Results of cycle ", "Resultados do ciclo ") + str(subject.previous_cycle)
            if totals["carried_over"]
            else say("Input files", "Arquivos de entrada")
        )
    return values

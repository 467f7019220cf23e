"""The method in a few lines, and the settings that it ran with."""

from collections.abc import Iterator, Mapping
from typing import Any

from rateio.reports.document import Block, Heading, Paragraph, Subject
from rateio.reports.language import Voice
from rateio.reports.standard_tables import settings_table


def blocks(subject: Subject) -> Iterator[Block]:
    say, settings = subject.say, subject.settings
    yield Heading(say("Method", "Método"))
    yield Paragraph(
        say(
            "A node's price adds up two parts over the branches between it and the substation. The "
            "MW-mile part shares each branch's annual cost among the loads and generators that it "
            "serves. The long-run incremental part is the annuity of what one more kW does to the "
            "present value of the branch's next reinforcement, and is a credit where it defers it.",
            "O preço de um nó soma duas parcelas ao longo dos trechos entre ele e a subestação. A "
            "parcela MW-milha rateia o custo anual de cada trecho entre as cargas e os geradores "
            "que ele atende. A parcela incremental de longo prazo é a anuidade do efeito de um kW "
            "a mais no valor presente do próximo reforço do trecho, e vira crédito quando o adia.",
        )
    )
    flows = {"ac": say("AC sweep", "Varredura CA"), "lossless": say("Lossless", "Sem perdas")}
    life = say.quantity(settings["asset_life_years"], say("years", "anos"), None)
    values = {
        say("Power flow", "Fluxo de potência"): flows[settings["flow"]],
        say("Discount rate", "Taxa de desconto"): _yearly(say, settings["discount_rate"]),
        say("Asset life", "Vida útil"): life,
        say("Demand growth", "Crescimento da demanda"): _yearly(say, settings["demand_growth"]),
        say("Generation growth", "Crescimento da geração"): _yearly(
            say, settings["generation_growth"]
        ),
        say("Cost by length (R$/km)", "Custo por extensão (R$/km)"): settings["cost_per_km"],
        say("Cost by rating (R$/kVA)", "Custo por potência (R$/kVA)"): settings["cost_per_kva"],
        say("Default rating (kW)", "Capacidade padrão (kW)"): settings["default_capacity_kw"],
    }
    yield settings_table(say, values | (_risk(say, settings["risk"]) if settings["risk"] else {}))


def _risk(say: Voice, risk: Mapping[str, Any]) -> dict[str, object]:
    values: dict[str, object] = {
        say("Drift of the demand growth rate", "Tendência da taxa de crescimento da demanda"): (
            _yearly(say, risk["drift"])
        ),
        say("Its volatility", "Volatilidade dessa taxa"): _yearly(say, risk["volatility"]),
        say("Years in a scenario", "Anos por cenário"): risk["years"],
    }
    if triangle := risk["generation_growth"]:
        label = say(
            "Generation growth: least, likeliest, greatest",
            "Crescimento da geração: mínimo, moda, máximo",
        )
        values[label] = [say.percent(rate, 2) for rate in triangle]
        values[say("Correlation with demand", "Correlação com a demanda")] = risk["correlation"]
    return values


def _yearly(say: Voice, rate: float) -> str:
    return f"{say.percent(rate, 2)} {say('a year', 'ao ano')}"

"""What the chapter finds, in words."""

from collections.abc import Sequence

from rateio.reports.document import Subject
from rateio.reports.language import Voice
from rateio.reports.sections.tou.designs import CHANGE, Summary, class_name, in_sentence


def outcome(say: Voice, row: Summary) -> str:
    name, cost = in_sentence(say, row["design"]), say.short_money(row["cost"])
    share = say.percent(row["recovery"], 2)
    return say(
        f"Once consumers have responded, {name} recovers {share} of a yearly cost of {cost}.",
        f"Com a resposta do mercado, {name} recupera {share} do custo anual de {cost}.",
    )


def recovery(say: Voice, designs: Sequence[Summary]) -> str:
    """Say how far each design had to raise Fio B, and why."""
    parts = say.listing(
        f"{say.money(row['mean_fio_b_per_mwh'])}/MWh {say('with', 'com')} "
        f"{in_sentence(say, row['design'])} "
        f"({say.count(row['iterations'], 'round|rounds', 'rodada|rodadas')})"
        for row in designs
    )
    sentence = say(f"Mean Fio B comes to {parts}.", f"O Fio B médio resulta em {parts}.")
    if any(row["pv_kw"] for row in designs):
        sentence += say(
            " Consumers with panels buy less from the grid, so fewer MWh share the cost.",
            " Quem tem painéis compra menos da rede, e o custo se divide por menos MWh.",
        )
    return sentence


def failure(say: Voice, row: Summary) -> str:
    design = in_sentence(say, row["design"])
    design = design[0].upper() + design[1:]
    if row["death_spiral"]:
        return say(
            f"{design} is in a death spiral: each rise in Fio B drives more consumption off the "
            "grid, and the cost is not recovered.",
            f"{design} entra em espiral da morte: cada aumento do Fio B afasta mais consumo da "
            "rede, e o custo não é recuperado.",
        )
    rounds = say.count(row["iterations"], "round|rounds", "rodada|rodadas")
    return say(
        f"{design} did not converge in {rounds}; its figures are those of its best round.",
        f"{design} não convergiu em {rounds}; seus valores são os da melhor rodada.",
    )


def prices(say: Voice, row: Summary) -> str:
    name, peak = in_sentence(say, row["design"]), say.percent(row["peak_change"], signed=True)
    low, high = say.money(row["lowest_fio_b"]), say.money(row["highest_fio_b"])
    english, portuguese = f"runs from {low} to {high}", f"vai de {low} a {high}"
    if low == high:
        english, portuguese = f"is {low}", f"é de {low}"
    return say(
        f"With {name}, Fio B {english}/MWh, and the year's peak demand changes by {peak}.",
        f"Com {name}, o Fio B {portuguese}/MWh, e a demanda máxima do ano varia {peak}.",
    )


def bills(subject: Subject, design: str) -> str:
    say = subject.say
    classes = subject.db.rows(
        f"""select class, {CHANGE} from tou_classes
        where design = $design and change is not null order by change, class""",
        design=design,
    )
    least, most = (
        f"{say.percent(change, signed=True)} ({class_name(say, name)})"
        for name, change in (classes[0], classes[-1])
    )
    if len(classes) == 1:
        return say(
            f"What consumers spend changes by {least}.", f"O gasto dos consumidores varia {least}."
        )
    return say(
        f"By class, the change in what consumers spend runs from {least} to {most}.",
        f"Por classe, o gasto dos consumidores varia de {least} a {most}.",
    )


def equipment(say: Voice, row: Summary) -> str:
    name = in_sentence(say, row["design"])
    if not row["pv_kw"] and not row["battery_kwh"]:
        return say(
            f"With {name}, nobody buys solar panels or batteries.",
            f"Com {name}, ninguém compra painéis solares nem baterias.",
        )
    sizes = {
        say("of solar panels", "de painéis solares"): (row["pv_kw"], "kW"),
        say("of batteries", "de baterias"): (row["battery_kwh"], "kWh"),
    }
    goods = say.listing(f"{say.quantity(*size)} {of}" for of, size in sizes.items() if size[0])
    avoided, shifted = say.short_money(row["fio_b_avoided"]), say.short_money(row["cost_shifted"])
    bought = say(
        f"With {name}, consumers buy {goods}.",
        f"Com {name}, os consumidores compram {goods}.",
    )
    if not row["pv_kw"]:
        return bought
    if row["with_panels"] == row["groups"]:
        return bought + say(
            f" Panels avoid {avoided} of Fio B a year, and every group has some.",
            f" Os painéis evitam {avoided} de Fio B por ano, e todos os grupos os têm.",
        )
    return bought + say(
        f" Panels avoid {avoided} of Fio B a year, of which {shifted} falls on those without any.",
        f" Os painéis evitam {avoided} de Fio B por ano, dos quais {shifted} recaem sobre quem "
        "não os tem.",
    )

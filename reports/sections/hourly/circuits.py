"""The circuits whose flow reverses, and those that are loaded most."""

from collections.abc import Iterator

from rateio.reports import columns
from rateio.reports.document import Block, Heading, Subject
from rateio.reports.sections.grid import MOST_CIRCUITS, circuit_table, loading_sentence

_FIRST = f"desc, from_bus, to_bus, circuit limit {MOST_CIRCUITS}"


def blocks(subject: Subject) -> Iterator[Block]:
    say, db = subject.say, subject.db
    yield Heading(say("Circuits", "Circuitos"))
    yield loading_sentence(subject, db.frame("select *, max_loading as loading from hourly_flows"))
    yield circuit_table(
        subject,
        say("The circuits with the highest loading", "Circuitos de maior carregamento"),
        db.frame(f"from hourly_flows where max_loading is not null order by max_loading {_FIRST}"),
        columns.number("mean_flow_mw", say("Mean flow", "Fluxo médio"), "MW", 1),
        columns.percent("max_loading", say("Highest loading", "Carregamento máximo")),
        columns.number("overloaded_hours", say("Overloaded", "Em sobrecarga"), "h"),
    )
    yield circuit_table(
        subject,
        say("The circuits whose flow reverses most", "Circuitos com mais inversões de fluxo"),
        db.frame(f"from hourly_reversals order by reversals {_FIRST}"),
        columns.number("reversals", say("Reversals", "Inversões")),
        columns.number("forward_hours", say("Forward", "Sentido direto"), "h"),
        columns.number("backward_hours", say("Backward", "Sentido inverso"), "h"),
        note=say(
            "Charges jump at a reversal: whoever paid for the circuit is now credited for it.",
            "Os encargos saltam a cada inversão: quem pagava pelo circuito passa a ter crédito.",
        ),
    )

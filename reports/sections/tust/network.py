"""The circuits whose capacity is most used."""

from collections.abc import Iterator

from rateio.reports.document import Block, Heading, Paragraph, Subject
from rateio.reports.sections.grid import loaded_circuits


def blocks(subject: Subject) -> Iterator[Block]:
    say = subject.say
    flows = subject.db.frame("from tust_flows order by all")
    dispatches = {"regional": "Regional", "national": say("National", "Nacional")}
    flows["case"] = [
        f"{dispatches[dispatch]}, {say.term(period).lower()}"
        for dispatch, period in zip(flows["dispatch"], flows["period"], strict=True)
    ]
    highest = flows.groupby(["from_bus", "to_bus", "circuit"])["loading"].max()
    total, over = say.number(len(highest)), say.number(int((highest > 1).sum()))
    top = say.percent(highest.max())
    yield Heading(say("Circuits", "Circuitos"))
    yield Paragraph(
        say(
            f"The highest loading is {top}. Circuits above capacity in some flow: {over} of the "
            f"{total} that have a cost. The dispatches follow contracts and ignore the circuits' "
            "limits, so this does not show how the system is operated. Of parallel circuits, the "
            "table has only the most loaded.",
            f"O maior carregamento é de {top}. Circuitos acima da capacidade em algum fluxo: "
            f"{over} dos {total} que têm custo. Os despachos seguem os contratos e ignoram os "
            "limites dos circuitos, de modo que não retratam a operação do sistema. De circuitos "
            "paralelos, a tabela traz só o mais carregado.",
        )
    )
    parallels = flows.sort_values("loading", ascending=False, kind="stable")
    flows = parallels.drop_duplicates(["from_bus", "to_bus"])
    yield loaded_circuits(subject, flows, say("Dispatch", "Despacho"))

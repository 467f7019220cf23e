"""The cover, the first page and the place to sign."""

from collections.abc import Mapping, Sequence

from rateio.reports.document import KeyFigure, Section
from rateio.reports.language import Voice
from rateio.reports.layout import Printed
from rateio.reports.stored_run import StoredRun

_MOST_KEY_FIGURES = 6
_MOST_WARNINGS = 4


def cover(run: StoredRun, say: Voice) -> Printed:
    settings, cycle = run.report, run.cycle
    facts = {
        say("Start of the cycle", "Início do ciclo"): cycle.start and say.date(cycle.start),
        say("End of the cycle", "Fim do ciclo"): cycle.end and say.date(cycle.end),
        say("Calculated on", "Data do cálculo"): say.date(run.started_at),
        say("Published on", "Publicação"): run.published_at and say.date(run.published_at),
        say("Run", "Execução"): str(run.run_id),
    }
    return {
        "language": say.language,
        "kind": f"{say('Technical note', 'Nota técnica')} {settings.reference}".strip(),
        "title": settings.title
        or say("Charges for the use of the electricity grid", "Encargos de uso da rede elétrica"),
        "cycle": cycle.name,
        "organisation": settings.organisation,
        "notice": settings.notice,
        "date": run.started_at.date(),
        "version": run.versions["rateio"],
        "facts": [(label, value) for label, value in facts.items() if value],
    }


def first_page(
    run: StoredRun, sections: Mapping[str, Section], warnings: Sequence[str], say: Voice
) -> Printed:
    more = len(warnings) - _MOST_WARNINGS
    return {
        "key_figures": _key_figures(list(sections.values())),
        "decisions": [
            {"anchor": job, "title": section.title, "text": " ".join(section.summary)}
            for job, section in sections.items()
        ],
        "changes": _changes(run, sections, say),
        "warnings": list(warnings[:_MOST_WARNINGS]),
        "more_warnings": say.count(more, "more warning|more warnings", "aviso|avisos")
        if more > 0
        else "",
    }


def signatories(run: StoredRun, say: Voice) -> list[Printed]:
    roles = (say("Prepared by", "Elaboração"), say("Approved by", "Aprovação"))
    named = [person.model_dump() for person in run.report.signatories]
    return named or [{"name": "", "role": role} for role in roles]


def _key_figures(sections: Sequence[Section]) -> list[KeyFigure]:
    """Take each job's best figure, then each one's second best, while there is room."""
    places = sorted(
        (rank, job) for job, s in enumerate(sections) for rank in range(len(s.key_figures))
    )
    chosen = sorted((job, rank) for rank, job in places[:_MOST_KEY_FIGURES])
    return [sections[job].key_figures[rank] for job, rank in chosen]


def _changes(run: StoredRun, sections: Mapping[str, Section], say: Voice) -> list[str]:
    if changes := [" ".join(section.changes) for section in sections.values() if section.changes]:
        return changes
    if run.previous_cycle is None:
        return [
            say(
                "There is no previous cycle to compare with.",
                "Não há ciclo anterior para comparação.",
            )
        ]
    return [
        say(
            f"The previous cycle, {run.previous_cycle}, has no comparable results.",
            f"O ciclo anterior, {run.previous_cycle}, não tem resultados comparáveis.",
        )
    ]

"""The report's chapter on contracts of transmission use."""

from rateio.reports.document import Section, Subject
from rateio.reports.sections.must import contracts, evidence, first_page, method, settlement


def section(subject: Subject) -> Section:
    return Section(
        title=subject.say(
            "Contracted transmission use (MUST)", "Montantes de uso da transmissão (MUST)"
        ),
        summary=first_page.summary(subject),
        key_figures=first_page.key_figures(subject),
        changes=first_page.changes(subject),
        blocks=[
            *contracts.to_declare(subject),
            *method.blocks(subject),
            *contracts.pictures(subject),
            *contracts.comparison(subject),
            *evidence.risk(subject),
            *evidence.iteration(subject),
            *evidence.clusters(subject),
            *evidence.backtest(subject),
            *settlement.blocks(subject),
        ],
        annex=[*contracts.annex(subject), *evidence.annex(subject), *settlement.annex(subject)],
    )

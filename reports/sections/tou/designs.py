"""The designs of a run, in the cycle file's order, and the names of designs, classes and days."""

from collections.abc import Mapping
from typing import Any

from rateio.reports.document import Subject
from rateio.reports.language import Voice

Summary = Mapping[str, Any]

CHANGE = "annual_cost / nullif(reference_cost, 0) - 1 as change"
_CLASSES_PT = {
    "residential": "residencial",
    "commercial": "comercial",
    "public lighting": "iluminação pública",
    "public service": "serviço público",
    "government": "poder público",
}
_DAYS = {
    "weekday": ("weekdays", "dias úteis"),
    "saturday": ("Saturdays", "sábados"),
    "sunday_holiday": ("Sundays and holidays", "domingos e feriados"),
}
_NAMES = {
    "shapley": ("Shapley", "Shapley"),
    "flat": ("Flat", "Uniforme"),
    "periods": ("Periods", "Por postos"),
}


def class_name(say: Voice, name: str) -> str:
    """Translate the standard classes, and leave any other as the user wrote it."""
    word = _CLASSES_PT.get(name.lower().replace("_", " "), name)
    return say(name, word[0].upper() + word[1:] if name[0].isupper() else word)


def days_of_type(say: Voice, day_type: str) -> str:
    return say(*_DAYS[day_type])


def design_name(say: Voice, design: str) -> str:
    return say(*_NAMES[design])


def design_names(subject: Subject) -> dict[str, str]:
    return {design: design_name(subject.say, design) for design in subject.settings["designs"]}


def in_sentence(say: Voice, design: str) -> str:
    """Return `the flat design` or `a tarifa uniforme`."""
    name = design_name(say, design)
    name = name if design == "shapley" else name.lower()
    return say(f"the {name} design", f"a tarifa {name}")


def summaries(subject: Subject) -> list[dict[str, Any]]:
    return subject.db.records(
        """from tou_summary
        join (
            select design, min(fio_b_per_mwh) as lowest_fio_b, max(fio_b_per_mwh) as highest_fio_b
            from tou_tariff group by design
        ) using (design)
        join (
            select design, count(*) filter (pv_kw > 0) as with_panels, count(*) as groups,
                sum(fio_b_avoided order by consumer_group) as fio_b_avoided
            from tou_consumers group by design
        ) using (design)
        order by list_position($designs, design)""",
        designs=subject.settings["designs"],
    )

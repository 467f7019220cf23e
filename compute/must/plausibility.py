"""Warns of inputs that can be computed with, but that are probably mistakes."""

from collections.abc import Iterator

import numpy as np

from rateio.compute.must.study import Study
from rateio.schema.errors import listing
from rateio.schema.findings import Finding, number_pt

_ODD_GROWTH = 0.02
_ODD_REPLAY = 0.10
_ODD_TARIFF = 200


def doubts(study: Study) -> Iterator[Finding]:
    dear = [c.point for c in study.connections if (c.tariff or 0) > _ODD_TARIFF]
    if names := listing(dict.fromkeys(dear)):
        yield Finding(
            f"These points have a tariff above {_ODD_TARIFF} R$/kW·month. If it is per MW, divide "
            f"it by 1,000: {names}.",
            f"Estes pontos têm tarifa acima de {_ODD_TARIFF} R$/kW·mês. Se ela está por MW, "
            f"divida-a por 1.000: {names}.",
            decisive=True,
        )
    yield from _growth(study)
    never = [c.point for c, scenarios in study.scenarios.items() if scenarios.mw.max() <= 0]
    if names := listing(dict.fromkeys(never)):
        yield Finding(
            "These points have a period with no positive demand in any scenario. Check the sign "
            f"of their readings, or the direction of their circuits: {names}.",
            "Estes pontos têm um posto sem demanda positiva em nenhum cenário. Confira o sinal das "
            f"leituras ou o sentido dos circuitos: {names}.",
            decisive=True,
        )
    if names := listing(dict.fromkeys(_unlike_their_meters(study))):
        yield Finding(
            "At these points, the peaks that the network gives from the substations' readings "
            f"differ from the point's own meter by over {_ODD_REPLAY:.0%}. Check the circuits and "
            f"the generation that is held: {names}.",
            "Nestes pontos, os picos calculados pela rede com as leituras das subestações diferem "
            f"do medidor do próprio ponto em mais de {_ODD_REPLAY:.0%}. Confira os circuitos e a "
            f"geração fixada: {names}.",
            decisive=True,
        )


def _growth(study: Study) -> Iterator[Finding]:
    groups = [((c.point, c.point), [c.meter or ""]) for c in study.by_route("meter")]
    if study.substations:
        groups.append((("the substations", "as subestações"), study.substations.meters))
    english, portuguese = [], []
    for (name, name_pt), meters in dict(groups).items():
        rates = _measured_and_assumed_growth(study, meters)
        if rates and abs(rates[0] - rates[1]) > _ODD_GROWTH:
            english.append(f"{name} ({rates[0]:.1%} against {rates[1]:.1%})")
            measured, assumed = (number_pt(rate, ".1%") for rate in rates)
            portuguese.append(f"{name_pt} ({measured} contra {assumed})")
    if english:
        yield Finding(
            "The peaks have grown at another yearly rate than the contracts assume "
            f"(must.growth): {listing(english)}.",
            "Os picos cresceram a uma taxa anual diferente da adotada nos contratos "
            f"(must.growth): {listing(portuguese)}.",
            decisive=True,
        )


def _measured_and_assumed_growth(study: Study, meters: list[str]) -> tuple[float, float] | None:
    """Compare each month with the same one a year before, if there is a year of such pairs."""
    peaks_mw = np.array([study.peaks.mw[meter] for meter in meters])
    before_mw, after_mw = peaks_mw[..., :-12], peaks_mw[..., 12:]
    is_pair = (before_mw > 0) & (after_mw > 0)
    if is_pair.any(axis=(0, 1)).sum() < 12:
        return None
    size_mw = before_mw.sum(axis=(1, 2), where=is_pair)
    assumed = np.average([study.settings.growth_of(meter) for meter in meters], weights=size_mw)
    return float(after_mw[is_pair].sum() / size_mw.sum() - 1), float(assumed)


def _unlike_their_meters(study: Study) -> Iterator[str]:
    if not study.substations or study.settings.substations.embedded_generators:
        return
    for c in study.by_route("substations"):
        if c.meter in study.peaks.mw:
            metered_mw = study.peaks.mw[c.meter][c.period_index]
            gap_mw = np.abs(
                study.substations.replayed_peaks_mw(c.point, c.period_index) - metered_mw
            )
            has_both = ~np.isnan(gap_mw)
            if gap_mw[has_both].sum() > _ODD_REPLAY * np.abs(metered_mw[has_both]).sum():
                yield c.point

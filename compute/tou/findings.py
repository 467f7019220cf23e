"""What the analyst should know of the job's inputs and outcomes."""

from collections.abc import Iterator

from rateio.compute.tou.economics import LAST_YEAR_OF_TRANSITION
from rateio.compute.tou.loop import Outcome
from rateio.compute.tou.reading import Inputs
from rateio.compute.tou.settings import TouSettings
from rateio.compute.tou.slots import KWH_PER_MWH
from rateio.schema.errors import listing
from rateio.schema.findings import Finding, number_pt

_LEAST_USUAL_TARIFF = 10
_DESIGNS_PT = {"shapley": "Shapley", "flat": "uniforme", "periods": "por postos"}


def input_findings(settings: TouSettings, inputs: Inputs) -> Iterator[Finding]:
    year, members = inputs.year, inputs.members
    if inputs.reference.price.max() * KWH_PER_MWH < _LEAST_USUAL_TARIFF:
        yield Finding(
            f"The reference tariff is under R$ {_LEAST_USUAL_TARIFF}/MWh. If the prices are per "
            "kWh, as on a bill, multiply them by 1,000.",
            f"A tarifa de referência é menor que R$ {_LEAST_USUAL_TARIFF}/MWh. Se os preços estão "
            "por kWh, como na fatura, multiplique-os por 1.000.",
            decisive=True,
        )
    priced = members["pv_cost_per_kwp"].notna()
    if settings.pv and not priced.all():
        names = listing(members["consumer_group"][~priced].unique())
        yield Finding(
            f"These groups have no pv_cost_per_kwp, so they buy no solar panels: {names}.",
            f"Estes grupos não têm pv_cost_per_kwp e por isso não compram painéis: {names}.",
            severity="info",
        )
    if settings.export_rule == "fixed" and settings.export_fio_b_share is not None:
        yield Finding(
            'tou.export_fio_b_share has no effect without export_rule = "lei_14300".',
            'tou.export_fio_b_share não tem efeito sem export_rule = "lei_14300".',
        )
    if settings.export_rule == "lei_14300" and settings.export_credit is not None:
        yield Finding(
            'tou.export_credit has no effect with export_rule = "lei_14300".',
            'tou.export_credit não tem efeito com export_rule = "lei_14300".',
        )
    by_law = settings.export_rule == "lei_14300" and settings.export_fio_b_share is None
    if by_law and year > LAST_YEAR_OF_TRANSITION:
        yield Finding(
            f"Lei 14.300 fixes the share of Fio B on exports only up to 2028, so {year} keeps "
            "its 90%. Set tou.export_fio_b_share for another rule.",
            f"A Lei 14.300 só fixa a parcela do Fio B sobre a energia injetada até 2028; {year} "
            "mantém os 90%. Defina tou.export_fio_b_share para outra regra.",
            decisive=True,
        )


def outcome_findings(outcome: Outcome, settings: TouSettings) -> Iterator[Finding]:
    kept, rounds = outcome.kept.round, len(outcome.rounds)
    design, design_pt = outcome.design, _DESIGNS_PT[outcome.design]
    if outcome.converged:
        if kept.mean_fio_b_per_mwh >= 2 * outcome.rounds[0].mean_fio_b_per_mwh:
            market, market_pt = _percent(kept.market_kept)
            yield Finding(
                f"The {design} design is close to a death spiral: it recovers the cost only after "
                f"Fio B has at least doubled, with {market} of the market left.",
                f"A tarifa {design_pt} está perto de uma espiral da morte: só recupera o custo "
                f"depois de o Fio B ao menos dobrar, restando {market_pt} do mercado.",
                decisive=True,
            )
        return
    if outcome.death_spiral:
        market, market_pt = _percent(outcome.rounds[-1].market_kept)
        cause = (
            f"The {design} design is in a death spiral: consumers leave the grid as Fio B rises, "
            f"and {market} of the market is left."
        )
        cause_pt = (
            f"A tarifa {design_pt} entra em espiral da morte: os consumidores deixam a rede à "
            f"medida que o Fio B sobe, e resta {market_pt} do mercado."
        )
    else:
        is_capped = _is_all_at_cap(outcome, settings)
        cause = f"The {design} design did not converge in {rounds} round(s)"
        cause += ": Fio B is at tou.max_fio_b in every hour." if is_capped else "."
        cause_pt = f"A tarifa {design_pt} não convergiu em {rounds} rodada(s)"
        cause_pt += ": o Fio B está no teto em todas as horas." if is_capped else "."
    recovery, recovery_pt = _percent(kept.recovery)
    yield Finding(
        f"{cause} Round {kept.iteration}, the best, is kept; it recovers {recovery} of the cost.",
        f"{cause_pt} Foi mantida a melhor rodada, a de número {kept.iteration}, que recupera "
        f"{recovery_pt} do custo.",
        decisive=True,
    )


def _is_all_at_cap(outcome: Outcome, settings: TouSettings) -> bool:
    if outcome.design != "shapley" or settings.max_fio_b is None:
        return False
    return bool((outcome.kept.offer.fio_b >= settings.max_fio_b / KWH_PER_MWH).all())


def _percent(share: float) -> tuple[str, str]:
    return f"{share:.2%}", number_pt(share, ".2%")

import pytest

from rateio.compute.annuity import annuity_factor


@pytest.mark.parametrize(("rate", "years"), [(0.07, 40), (0.1, 1), (1e-12, 25), (0, 4)])
def test_the_payments_are_worth_one_real_today(rate, years):
    discounts = [(1 + rate) ** -year for year in range(1, years + 1)]
    assert annuity_factor(rate, years) * sum(discounts) == pytest.approx(1, rel=1e-12)

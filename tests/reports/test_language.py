from datetime import datetime

import pandas as pd
import pytest

from rateio.reports.language import Voice

PT, EN = Voice("pt-BR"), Voice("en")


def spaced(text):
    return text.replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    ("value", "decimals", "portuguese", "english"),
    [
        (1234567.891, 2, "1.234.567,89", "1,234,567.89"),
        (2.675, 2, "2,68", "2.68"),  # as a spreadsheet rounds it, though the float is below
        (-2.5, 0, "−3", "−3"),
        (-0.0004, 3, "0,000", "0.000"),
        (0.1 + 0.2, None, "0,3", "0.3"),
        (12000, None, "12.000", "12,000"),
        (float("inf"), 1, "∞", "∞"),
        (float("nan"), 1, "–", "–"),
        (None, 1, "–", "–"),
        (pd.NA, 1, "–", "–"),
    ],
)
def test_numbers(value, decimals, portuguese, english):
    assert (PT.number(value, decimals), EN.number(value, decimals)) == (portuguese, english)


def test_money_and_shares():
    assert spaced(PT.money(-1234.56)) == "−R$ 1.234,56"
    assert PT.percent(0.0125, signed=True) == "+1,3%"
    assert PT.percent(None) == PT.money(None) == "–"


@pytest.mark.parametrize(
    ("reais", "written"),
    [
        (12.3, "R$ 12,30"),
        (999_000, "R$ 999.000"),
        (1.37e9, "R$ 1,37 bilhão"),
        (1.999e6, "R$ 2,00 milhões"),
        (999_999_999, "R$ 1,00 bilhão"),
        (-39.8e9, "−R$ 39,80 bilhões"),
    ],
)
def test_large_amounts_agree_in_number(reais, written):
    assert spaced(PT.short_money(reais)) == written


def test_dates():
    moment = datetime(2019, 2, 16, 23)
    assert (PT.time(moment), EN.time(moment)) == ("16/02/2019 23:00", "2019-02-16 23:00")
    assert (PT.month(2), EN.month(2), PT.month(3, short=False)) == ("fev", "Feb", "março")


def test_counts_and_lists():
    assert PT.count(1, "bus|buses", "barra|barras") == "1 barra"
    assert EN.count(9197, "bus|buses", "barra|barras") == "9,197 buses"
    assert (PT.listing("A"), PT.listing("ABC")) == ("A", "A, B e C")
    assert EN.listing("ABCDE", most=2) == "A, B and 3 more"

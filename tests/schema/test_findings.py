from rateio.schema.findings import number_pt, reais


def test_portuguese_swaps_the_point_and_the_comma():
    assert number_pt(8784) == "8.784"
    assert number_pt(-1234.56, ",.1f") == "-1.234,6"
    assert number_pt(0.125, ".1%") == "12,5%"
    assert reais(1234567.8) == ("R$ 1,234,568", "R$ 1.234.568")

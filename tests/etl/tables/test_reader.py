from tests.etl.checked import problems


def test_a_header_alone_is_refused_unless_the_list_may_be_empty(read, refusal):
    assert "table.csv, line 1: it has a header but no rows" in refusal("buses", "barra;nome\n")
    assert read("dc_links", "elo;de;para;transferência\n").column("link") == []


def test_an_empty_cost_among_others_is_pointed_out(read):
    loaded = read("circuits", "de;para;X%;custo anual\n1;2;5;100\n1;3;5;n/d\n")
    assert loaded.warnings == "An empty annual_cost counts as zero. Check these lines: 3."


def test_an_override_that_would_change_nothing_is_refused(tmp_path, write):
    write("linhas.csv", "de;para;X%\n1;2;5\n")
    write("custos.csv", "de;para;Montante\n1;2;100\n")
    [problem] = problems(tmp_path, 'circuits = ["linhas.csv", "custos.csv"]')
    assert problem.startswith("custos.csv, line 1: it changes nothing")
    assert "Montante" in problem

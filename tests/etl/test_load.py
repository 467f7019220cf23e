import pytest

import rateio

JANUARY = "meter,time,mw\nA,2024-01-31 22:00,10\nA,2024-01-31 23:00,11\n"
FEBRUARY = "meter,time,mw\nA,2024-02-01 00:00,12\n"
CYCLE = '[cycle]\nname = "history"\n[inputs]\nreadings = '


def values(run, query):
    return list(run.sql(query).iloc[:, 0])


@pytest.mark.slow
def test_a_history_grows_and_is_corrected_without_erasing(write):
    cycle = write("cycle.toml", CYCLE + '{ path = "month.csv", keep_history = true }')
    for month in (JANUARY, FEBRUARY, "meter,time,mw\nA,2024-01-31 23:00,11.5\n"):
        write("month.csv", month)
        rateio.run(cycle, reports=False)
    again = rateio.run(cycle, reports=False)
    assert values(again, "select count(*) from meta.sources where input = 'readings'") == [3]
    assert values(again, "select mw from clean_readings order by time") == [10, 11.5, 12]
    assert values(again, "select mw from input.readings order by mw") == [10, 11, 11.5, 12]


@pytest.mark.slow
def test_a_new_cycle_takes_the_history_over_and_new_hints_replace_an_earlier_reading(write):
    write("months/1.csv", JANUARY)
    write("months/2.csv", FEBRUARY)
    cycle = write("cycle.toml", CYCLE + '{ path = "months/*.csv", keep_history = true }')
    rateio.run(cycle, reports=False)
    changes = {"cycle.name": "next", "inputs.readings.path": "months/2.csv"}
    run = rateio.run(cycle, overrides=changes | {"inputs.readings.name": "B"}, reports=False)
    assert values(run, "select meter from readings order by time") == ["A", "A", "B"]


@pytest.mark.slow
def test_the_later_file_of_a_glob_prevails_and_no_file_is_loaded_twice(write):
    cycle = write("cycle.toml", CYCLE + '"months/*.csv"')
    write("months/9.csv", JANUARY)
    write("months/~$9.csv", b"\0 the lock file of an open workbook")
    rateio.run(cycle, reports=False)
    write("months/10.csv", FEBRUARY + "A,2024-01-31 23:00,11.5\n")
    run = rateio.run(cycle, reports=False)
    assert values(run, "select mw from clean_readings order by time") == [10, 11.5, 12]
    files = "select file from meta.sources where input = 'readings' order by source_id"
    assert values(run, files) == ["months/9.csv", "months/10.csv"]


def test_check_shows_how_each_file_was_read(write, command):
    text = "Medidor;Data;Hora;Consumo (kWh)\nSé;15/03/2024;1;1.250,5\nSé;15/03/2024;24;900\n"
    write("medição.csv", text.encode("cp1252"))
    answer = command("check", write("cycle.toml", CYCLE + '"medição.csv"'))
    assert [" ".join(line.split()) for line in answer.out.splitlines()[:13]] == [
        "readings: medição.csv",
        "encoding cp1252",
        "separator semicolon",
        "format long",
        "decimal mark comma",
        "dates day first",
        "stamps Hora counts intervals from 1",
        "time zone America/Sao_Paulo",
        "units kWh",
        "series Sé",
        "step 60 minutes",
        "range 2024-03-15 00:00 to 2024-03-15 23:00",
        "stored 2 in readings",
    ]


def test_the_faults_of_all_files_come_together(write, command):
    write("january.csv", JANUARY.replace("11", "onze"))
    write("buses.csv", "bus,kv\n1,alta\n")
    cycle = write("cycle.toml", CYCLE + '["january.csv", "janury.csv"]\nbuses = "buses.csv"')
    answer = command("check", cycle)
    message = " ".join(answer.err.split())
    assert answer.status == 2
    assert 'buses.csv, line 2: "alta" in column "kv" is not a number' in message
    assert 'january.csv, line 3: "onze" in column "mw" is not a number' in message
    assert 'there is no file "janury.csv" (nearest: "january.csv")' in message

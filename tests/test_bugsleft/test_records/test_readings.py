"""A reading is tested against the cells. All the data here are made up."""

import json
import re
from datetime import date, timedelta

import openpyxl
import pytest

from bugsleft.errors import InputError
from bugsleft.records.failures.reader import read_failures
from bugsleft.records.tables import body, reader
from tests.conftest import FIXTURES

COUNTS = [20, 14, 9, 6, 7, 1]
TOTALS = [20, 34, 43, 49, 56, 57]
WEEKS = [1, 2, 3, 4, 5, 6]


@pytest.fixture
def read(folder):
    return lambda content, **settings: read_failures(folder.write("failures.csv", content), settings)


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


def periods(record):
    return list(record.data().times), list(record.data().counts)


def times(record):
    return [row.time for row in record.rows]


@pytest.mark.parametrize(
    "content",
    [
        table("Week number,Failures", WEEKS, COUNTS),
        table("Test week,Faults seen", WEEKS, COUNTS),
        table("Week,Failure", WEEKS, COUNTS),
        table("Week,Detected,Fixed", WEEKS, COUNTS, [3, 9, 9, 12, 8, 4]),
        table("Week,Failures,Cumulative", WEEKS, COUNTS, TOTALS),
        table("Week,Failures,Total time", WEEKS, COUNTS, TOTALS),
        table("Week,Cumulative number of failures", WEEKS, TOTALS),
        table("Week,Defects,Rise", WEEKS, TOTALS, COUNTS),
        table("Week,累计故障数", WEEKS, TOTALS),
        table("Week,CFC", WEEKS[::-1], TOTALS[::-1]),
        table("Semana,Bugs", WEEKS, COUNTS),
        table("Week,Bugs", range(31, 37), COUNTS),
        table("Week,Bugs", [50, 51, 52, 1, 2, 3], COUNTS),
        table("Week,Bugs", [202450, 202451, 202452, 202501, 202502, 202503], COUNTS),
        table("Week,Bugs", [f"2024-0{week}" for week in WEEKS], COUNTS),
        table("Year,Bugs", range(2015, 2021), COUNTS),
        table("Iteration,Bugs", [f"Sprint {number}" for number in range(8, 14)], COUNTS),
        table("Month,Bugs", ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar"], COUNTS),
        "Weeks\n" + "".join(f"{n}\t{count}\t1\t0\t0\t0\t1\n" for n, count in enumerate(COUNTS, 1)),
    ],
)
def test_counts_whatever_their_headers_and_labels(read, content):
    record = read(content)
    assert (periods(record), record.warnings) == ((WEEKS, COUNTS), ())


@pytest.mark.parametrize(
    ("content", "flags", "column"),
    [
        (table("Week,Viat", WEEKS, COUNTS), "count=Viat", {"count": "Viat"}),
        (
            table("Week,Cumulative", WEEKS, TOTALS),
            "cumulative_count=Cumulative",
            {"cumulative_count": "Cumulative"},
        ),
        (table("Week,Bugs", WEEKS, TOTALS), "cumulative_count=Bugs", {"cumulative_count": "Bugs"}),
        (table("i,f,n", WEEKS, COUNTS, TOTALS), "count=f --column period=i", {"count": "f", "period": "i"}),
        (table("Week,Failure", WEEKS, COUNTS).replace("Failure", "a b"), "count='a b'", {"count": "a b"}),
        (table("Failures", COUNTS), "count=Failures", {"count": "Failures"}),
        (table("Week,Bugs", range(6), COUNTS), "period=Week", {"period": "Week"}),
        (
            table("Week,Major,Minor,All", WEEKS, [9, 4, 5, 1, 2, 0], [11, 10, 4, 5, 5, 1], COUNTS),
            "count=All",
            {"count": "All"},
        ),
    ],
)
def test_the_first_advice_gives_the_right_counts(read, content, flags, column):
    with pytest.raises(InputError) as error:
        read(content)
    assert str(error.value).partition("--column ")[2].startswith(flags)
    record = read(content, column=column)
    assert (periods(record), record.warnings) == ((WEEKS, COUNTS), ())


@pytest.mark.parametrize(
    ("content", "flag", "column"),
    [
        (table("", WEEKS, COUNTS), "count=2", {"count": "2"}),
        (table("time,count", range(31, 37), COUNTS), "period=time", {"period": "time"}),
        (table("time,count", WEEKS, TOTALS), "cumulative_count=count", {"cumulative_count": "count"}),
    ],
)
def test_a_lesser_doubt_is_a_warning_with_its_flag(read, content, flag, column):
    assert f"--column {flag}" in read(content).warnings[0]
    assert periods(read(content, column=column)) == (WEEKS, COUNTS)


def test_evenly_spaced_failures_can_be_confirmed(read):
    assert times(read(table("time,x", WEEKS, COUNTS), column={"count": ""})) == WEEKS


def test_a_column_that_the_cells_choose_is_read_beyond_the_sample(read, monkeypatch):
    for module in (body, reader):
        monkeypatch.setattr(module, "SAMPLE_ROWS", 4)
    assert periods(read(table("Week,Faults seen", WEEKS, COUNTS))) == (WEEKS, COUNTS)
    assert times(read(table("time,note", TOTALS, [""] * 5 + ["end"]))) == TOTALS[:5]


def test_a_period_that_is_left_out_keeps_its_length(read):
    assert periods(read("Week,Bugs\n31,5\n32,4\n35,1\n")) == ([1, 2, 5], [5, 4, 1])


@pytest.mark.parametrize(
    "months",
    [
        "2024-01 2024-02",
        "202401 202402",
        "01/2024 02/2024",
        "Jan-24 Feb-24",
        "Jan_2024 February_2024",
        "2024年1月 2024年2月",
    ],
)
def test_months(read, months):
    record = read(table("Month,Bugs", [month.replace("_", " ") for month in months.split()], [5, 2]))
    assert (periods(record), record.start) == (([31, 60], [5, 2]), date(2024, 1, 1))


def test_quarters(read):
    assert periods(read("Quarter,Bugs\n2023 Q1,5\n2023 Q2,2\n")) == ([90, 181], [5, 2])


@pytest.mark.parametrize(
    "content",
    [
        "time,event\n2,failure\n5,failure\n9,failure\n15,end\n",
        "interval,remark\n2,\n3,crash at end of test\n4,\n6,End of test\n",
        "No,interval\n1,2\n2,3\n3,4\nEnd of test,6\n",
        "time,censored\n2,0\n5,0\n9,0\n15,1\n",
        "time,Status\n2,F\n5,F\n9,F\n15,S\n",
        "time,type\n2,observed\n5,observed\n9,observed\n15,censored\n",
        "interval,status\n2,Fixed\n1,Duplicate\n2,Fixed\n4,Open\n6,Invalid\n",
    ],
)
def test_a_row_marked_as_no_failure_gives_only_its_time(read, content):
    record = read(content)
    assert (times(record), record.end, record.warnings) == ([2, 5, 9], 15, ())


def test_a_last_row_with_an_unknown_mark_is_doubted(read):
    content = "time,delta_i\n2,1\n5,1\n9,1\n15,0\n"
    assert "--column failure=delta_i" in " ".join(read(content).warnings)
    assert times(read(content, column={"failure": "delta_i"})) == [2, 5, 9]


@pytest.mark.parametrize("content", ['interval\n3\n8\n""\n12\n', '{"interval": [3, 8, null, 12]}'])
def test_an_empty_cell_is_not_dropped(read, content):
    with pytest.raises(InputError, match=r"(line 4|record 3): the cell under 'interval' is empty"):
        read(content)


def test_a_blank_line_in_one_column_is_named(read):
    assert "line 4" in read("interval\n3\n8\n\n12\n").warnings[0]
    assert read("interval\n3\n8\n\n").warnings == read("interval\n\n3\n\n8\n\n").warnings == ()


@pytest.mark.parametrize(
    ("content", "place"),
    [
        ('interval\n""\n3\n8\n', "line 2"),
        ("interval\n\n3\n8\n", "line 2"),
        ('interval\n3\n8\n""\n', "line 4"),
        ('{"interval": [null, 3, 8]}', "record 1"),
        ('{"interval": [3, 8, null]}', "record 3"),
        ("[null, 8, 3]", "record 1"),
    ],
)
def test_an_empty_first_or_last_cell_is_named(read, content, place):
    record = read(content)
    assert (record.end, f"{place} is empty" in record.warnings[0]) == (11, True)


@pytest.mark.parametrize(
    ("content", "column", "line"),
    [
        ("Vaihe,Viat\nSprint 1,\nSprint 2,9\nSprint 3,4\nSprint 4,5\n", {"count": "2"}, 2),
        ("Aika,Laji\n4,failure\n9,failure\n,end\n", {"time": "1"}, 4),
    ],
)
def test_a_row_whose_number_is_missing_is_not_taken_for_a_header(read, content, column, line):
    with pytest.raises(InputError, match="--column"):
        read(content)
    with pytest.raises(InputError, match=f"line {line}: the cell under .* is empty"):
        read(content, column=column)


def test_rows_of_empty_cells_are_named(read):
    record = read("interval,module\n3,a\n,\n8,a\n,\n")
    assert (record.end, record.warnings) == (11, ())
    assert "line 3 is empty, and is left out, and 1 more" in record.notes[0]


RIGS, HOURS, NUMBERS = "XXXXYYY", [5, 21, 60, 150, 9, 33, 97], [1, 2, 3, 4, 1, 2, 3]


@pytest.mark.parametrize("numbering", ["Failures", "Defects so far", "Fault count"])
def test_a_running_number_that_restarts_for_each_unit_is_not_a_count(read, numbering):
    content = table(f"Rig,Cum. age,{numbering}", RIGS, HOURS, NUMBERS)
    with pytest.raises(InputError) as error:
        read(content)
    assert re.findall(r"--column \w+", str(error.value)) == ["--column time"]
    with pytest.raises(InputError, match=r"line 6.*--column version=Rig.*--times cumulative"):
        read(content, column={"time": "2"})
    assert times(read(content, column={"time": "2"}, times="cumulative")) == sorted(HOURS)
    apart = read(content, column={"time": "2", "version": "Rig"}).by_version()
    assert {rig: times(record) for rig, record in apart.items()} == {"X": HOURS[:4], "Y": HOURS[4:]}


@pytest.mark.parametrize(
    ("content", "unit", "expected"),
    [
        ("interval\n1:30:00\n0:45:00\n26:00:00\n", "hours", [1.5, 2.25, 28.25]),
        ('time\n1:30:00\n2:15:00\n"1 day, 4:15:00"\n', "hours", [1.5, 2.25, 28.25]),
        ("Elapsed (min)\n1:30\n2:15\n28:15\n", "minutes", [1.5, 2.25, 28.25]),
    ],
)
def test_durations(read, content, unit, expected):
    assert (times(read(content)), read(content).unit) == (expected, unit)


def test_durations_in_a_workbook(folder):
    book = openpyxl.Workbook()
    for row in ("Gap", timedelta(hours=1.5), timedelta(hours=26)):
        book.active.append([row])
    book.save(folder.path / "gaps.xlsx")
    assert times(read_failures(folder.path / "gaps.xlsx", {})) == [1.5, 27.5]


@pytest.mark.parametrize("cells", ["09:15 10:40 16:05", "09:15:00 10:40:00 16:05:00", "0915 1040 1605"])
def test_times_of_day_are_not_elapsed_time(read, cells):
    with pytest.raises(InputError, match="may be a time of day"):
        read(table("time", cells.split()))


@pytest.mark.parametrize("cells", ["0900 1030 1600", "14 9 11", "9.30 16.45 8.05"])
def test_a_time_of_day_beside_the_date_is_not_the_clock(read, cells):
    record = read(table("Date,Time", ["2024-01-01", "2024-01-03", "2024-01-11"], cells.split()))
    assert (times(record), record.unit) == ([0, 2, 10], "days")


DAYS = ["2024-01-01", "2024-01-09", "2024-01-15", "2024-02-01", "2024-02-08", "2024-02-27", "2024-03-05"]


@pytest.mark.parametrize("stray", ["2025-02-03", "2023-02-03", "2042-02-03", "1970-01-01"])
def test_a_stray_date_is_named(read, stray):
    content = table("date", [*DAYS[:4], stray, *DAYS[4:]])
    assert f"{stray!r} in line 6" in read(content).warnings[0]
    assert read(content, since=date(2024, 1, 1), until=date(2024, 3, 5)).warnings == ()


@pytest.mark.parametrize(
    "edge", ["0001-01-01", "9999-12-31", "0001-01-01T00:00:00+05:00", "9999-12-31T23:00-05:00"]
)
@pytest.mark.parametrize("more", ["", ",count"])
def test_a_date_at_an_end_of_the_calendar_is_refused(read, edge, more):
    with pytest.raises(InputError, match="line 2"):
        read(table(f"date{more}", *[[edge, *DAYS], [3, 1] * 4][: 1 + bool(more)]))


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("f.json", "[" * 100_000, "nested too deeply"),
        ("f.json", '[{"date": ' + '{"name":' * 5000 + "1" + "}" * 5001 + "]", "nested too deeply"),
        ("f.json", json.dumps([{"date": "2024-01-01", f"k{n}": 1} for n in range(3000)]), "different keys"),
        ("bugsleft.toml", "exclude = " + "[" * 5000 + "]" * 5000, "nested too deeply"),
        ("bugsleft.toml", "e0" + ".a" * 100_000 + " = 1", "nested too deeply"),
        ("bugsleft.toml", "e0 = " + "9" * 5000, "bugsleft.toml"),
        (".bugsleft/calibration.json", "[" * 100_000, "nested too deeply"),
        (".bugsleft/calibration.json", '{"format": "1"}', "is damaged"),
        (".bugsleft/calibration.json", '{"format": 1' + "0" * 400 + "}", "is damaged"),
    ],
    ids=range(9),
)
def test_a_file_beyond_the_limits_gets_a_plain_message(folder, run, name, content, complaint):
    folder.write("bugsleft.toml", "")
    folder.write("a.py", "x = 1\n")
    folder.write(name, content)
    outcome = run("fit", name) if name == "f.json" else run("report")
    assert (outcome.code, complaint in " ".join(outcome.err.split())) == (2, True)


@pytest.mark.parametrize("window", [{"since": date.min}, {"until": date.max}])
def test_a_window_of_centuries_is_refused(read, window):
    with pytest.raises(InputError, match="centuries"):
        read(table("date", DAYS), **window)


def test_a_placeholder_in_the_log_is_named_and_the_log_still_opens(read):
    rows = "".join(f"1,{day},manual,,{day},,,\n" for day in ["0001-01-01", *DAYS])
    record = read(f"format,date,kind,module,id,run,run_seconds,note\n{rows}")
    assert (len(record.rows), "0001-01-01" in record.warnings[0]) == (8, True)


@pytest.mark.parametrize(
    "damage", [{"defects": []}, {"counting": []}, {"e0": "9"}, {"e0": 1e-320}, {"log_error": 1e300}]
)
def test_a_damaged_calibration_is_named(folder, run, damage):
    saved = json.loads((FIXTURES / "stored/calibration-1.json").read_text())
    folder.write("bugsleft.toml", "")
    folder.write("a.py", "x = 1\n")
    folder.write(".bugsleft/calibration.json", json.dumps(saved | damage))
    outcome = run("report")
    assert (outcome.code, "calibration.json: is damaged" in outcome.err) == (2, True)


def test_defects_by_module_are_not_advised_as_periods(read):
    with pytest.raises(InputError, match="is for --defects"):
        read("module,defects\na.py,3\nb.py,1\n")

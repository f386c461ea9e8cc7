"""Failure tables in each form, spelling and format. All the data here are made up."""

import gc
import json
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bugsleft.errors import InputError
from bugsleft.records.failures.reader import read_failures
from bugsleft.records.tables import body, grid


@pytest.fixture
def read(folder):
    return lambda content, **settings: read_failures(folder.write("failures.csv", content), settings)


def times(record):
    return [row.time for row in record.rows]


@pytest.mark.parametrize(
    "content",
    [
        "interval\n1.5\n10\n2\n",
        "time\n1.5\n11.5\n13.5\n",
        "\ufeffInterval\r\n1.5\r\n10\r\n2\r\n",
        "interval\r1.5\r10\r2",
        "interval\n1.5\n10\n2\n".encode("utf-16"),
        "interval\n1.5\n10\n2\n".encode("utf-16-le"),
        "No;Time between failures (h)\n1;1,5\n2;10\n3;2\n",
        "sep=;\nNo;TBF\n1;1,5\n2;10\n3;2\n",
        "System test, spring\n\nFN\tIF\n1\t1.5\n\n2\t10\n3\t2\nTotal\t13.5\n",
        "| no | gap |\n|---|---|\n| 1 | 1.5 |\n| 2 | 10 |\n| 3 | 2 |\n",
        "```\ninterval\n1.5\n10\n2\n```\n",
        "Failure number   Cumulative time\n1   1.5\n2   11.5\n3   13.5\n",
        "Cumulative time\n13.5\n11.5\n1.5\n",
        "失效间隔时间\n1.5\n10\n2\n".encode("gbk"),
        "interval\n\uff11\uff0e\uff15\n10\n2\n",
        "1.5\n10\n2\n",
        "1 1.5\n2 10\n3 2\n",
        "1E+00\t1.5E+00\n2E+00\t1E+01\n3E+00\t2E+00\n",
        "Hours\n1 1.5 1\n2 10 1\n3 2 1\n",
        '"time","fault","indicator"\n1.5,0,1\n10,0,1\n2,0,1\n',
        '[{"interval": 1.5}, {"interval": 10}, {"interval": 2}]',
        '{"interval": [1.5, 10, 2]}',
        '{"time": 1.5}\n{"time": 11.5}\n{"time": 13.5}\n',
    ],
)
def test_one_record_however_it_is_saved(read, content):
    record = read(content)
    assert (times(record), record.end) == ([1.5, 11.5, 13.5], 13.5)


@given(
    st.lists(st.integers(0, 10**6), min_size=1, max_size=30),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_gaps_survive_any_separator_mark_and_encoding(tmp_path_factory, quarters, marks, encoding):
    separator, mark = marks
    rows = "".join(f"{quarter / 4:.2f}".replace(".", mark) + f"{separator}café.py\n" for quarter in quarters)
    file = tmp_path_factory.mktemp("table") / "gaps.csv"
    file.write_text(f"interval{separator}module\n{rows}", encoding)
    record = read_failures(file, {})
    assert list(record.data().gaps) == [quarter / 4 for quarter in quarters]
    assert record.found() == {"café.py": len(quarters)}


@pytest.mark.parametrize(
    "days",
    [
        ("2024-01-02", "2024-01-25"),
        ("02/01/2024", "25/01/2024"),
        ("1/2/2024", "1/25/2024"),
        ("02.01.2024", "25.01.2024"),
        ("02/Jan/24 12:00 AM", "25/Jan/24 12:00 AM"),
        ("January 2, 2024", "January 25, 2024"),
        ("2. Januar 2024", "25. Januar 2024"),
        ("2024年1月2日", "2024年1月25日"),
        ("20240102", "20240125"),
        ("45293", "45316"),
        ("1704153600", "1706140800"),
        ("2024-01-02T02:00:00+02:00", "2024-01-24T19:00:00-05:00"),
        ("Tue, 02 Jan 2024 01:00:00 CET", "Wed, 24 Jan 2024 16:00:00 PST"),
    ],
)
def test_dates_in_usual_spellings(read, days):
    record = read("date\tmodule\n" + "".join(f"{day}\ta.py\n" for day in days))
    assert (record.start, times(record), record.unit) == (date(2024, 1, 2), [0, 23], "days")


def test_since_and_until_are_the_first_and_last_day_observed(read):
    days = "date\n2023-12-31\n2024-01-03\n2024-01-10 18:00\n2024-01-11\n"
    record = read(days, since=date(2024, 1, 1), until=date(2024, 1, 10))
    assert (times(record), record.end) == ([2, 9.75], 10)
    assert "2 rows outside" in record.notes[0]


@pytest.mark.parametrize(
    ("content", "flag", "settings", "expected"),
    [
        ("date\n01/02/2024\n03/02/2024\n", "--date-order", {"date_order": "dmy"}, [0, 2]),
        ("date\n01/02/2024\n03/02/2024\n", "--date-order", {"date_order": "mdy"}, [0, 60]),
        ("time\n5\n3\n9\n", "--times gaps", {"times": "gaps"}, [5, 8, 17]),
        ("2\n3\n9\n", "--times cumulative", {"times": "cumulative"}, [2, 3, 9]),
        ("interval;module\n1,234;a\n5;b\n", "--decimal", {"decimal": "comma"}, [1.234, 6.234]),
        ("interval;module\n1,234;a\n5;b\n", "--decimal", {"decimal": "point"}, [1234, 1239]),
        ("uptime,x\n4,a\n1,b\n", "--column", {"column": {"interval": "uptime"}}, [4, 5]),
    ],
)
def test_what_is_unclear_is_asked_by_naming_the_flag(read, content, flag, settings, expected):
    with pytest.raises(InputError, match=flag):
        read(content)
    assert times(read(content, **settings)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("interval\n4\n-2\n", r"line 3: '-2' under 'interval' is negative"),
        ("interval\n4\nabout 9\n", r"line 3: 'about 9' under 'interval' is not a number"),
        ("interval\n4\nNaN\n", r"line 3: 'NaN'"),
        ("interval,module\n4,a\n,b\n", r"line 3: the cell under 'interval' is empty"),
        ("time,count\n1,2\n2,1.5\n", r"line 3: '1.5' under 'count' is not a whole number"),
        ("date\n2024-01-01\n2024-02-30\n", r"line 3: '2024-02-30' under 'date' is not a date"),
        ('interval,module\n4,"a\n5,b\n', r"line 2: a quote is not closed"),
        (
            "".join(f"{n}\t{'x' if n == 7 else 20 - n}\n" for n in range(1, 13)),
            r"line 7: 'x' under 'column 2'",
        ),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "not a text file"),
        (b"PK\x03\x04 cut short", "cannot be read as a workbook"),
        ("<testsuite/>", "record --junit"),
        ('[{"interval": 1},', "not valid JSON"),
    ],
)
def test_a_bad_table_is_an_error_with_its_place(read, content, complaint):
    with pytest.raises(InputError, match=rf"failures\.csv.*{complaint}"):
        read(content)
    assert gc.isenabled()


def test_a_table_beyond_the_limits_is_refused(read, monkeypatch):
    monkeypatch.setattr(body, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        read("interval\n5\n4\n3\n2\n")
    monkeypatch.setattr(grid, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read("interval\n" + "1\n" * 2**19)


def test_a_quiet_last_stretch_and_a_fix_that_did_not_hold(read):
    data = read("interval,failure,fixed\n2,1,1\n3,1,0\n4,1,1\n6,0,\n").data()
    assert (list(data.gaps), data.end) == ([2, 7], 15)


@pytest.mark.parametrize(
    "content",
    [
        "time,count\n8,3\n16,0\n24,1\n",
        "interval,count\n8,3\n8,0\n8,1\n",
        "T,CFC\n8,3\n16,3\n24,4\n",
        "Hours\n1 3 8 1\n2 0 8 1\n3 1 8 1\n",
    ],
)
def test_counts(read, content):
    data = read(content).data()
    assert (list(data.times), list(data.counts)) == ([8, 16, 24], [3, 0, 1])


def test_rows_that_share_an_id_are_one_failure_for_the_system(read):
    record = read("time,module,id\n1,a.py,X\n1,b.py,X\n1,b.py,X\n4,a.py,Y\n5,,Z\n")
    assert list(record.data().times) == [1, 4, 5]
    assert record.found() == {"a.py": 2, "b.py": 1, None: 1}


def test_versions_have_clocks_of_their_own(read):
    versions = read("version,time\n1.0,5\n1.0,9\n1.1,2\n1.1,3\n").by_version()
    assert {name: times(record) for name, record in versions.items()} == {"1.0": [5, 9], "1.1": [2, 3]}


def test_a_jira_export_keeps_bugs_alone(read):
    record = read(
        "Summary,Issue key,Issue id,Issue Type,Resolution,Created,Updated,Component/s,Component/s\n"
        '"Lost, twice",S-4,104,\uff22\uff55\uff47,Done,05/Mar/24 6:00 PM,09/Mar/24 1:00 PM,cart,tax\n'
        "Dark mode,S-3,103,Story,,04/Mar/24 9:00 AM,09/Mar/24 1:00 PM,ui,\n"
        "Again,S-2,102,Bug,Duplicate,02/Mar/24 9:00 AM,09/Mar/24 1:00 PM,cart,\n"
        "Crash,S-1,101,Bug,Done,01/Mar/24 6:00 AM,09/Mar/24 1:00 PM,cart,\n"
    )
    assert (list(record.data().times), record.found()) == ([0.25, 4.75], {"cart": 2, "tax": 1})
    assert "1 row left out (Story)" in record.notes[0]


@pytest.mark.parametrize("created", ["created_at", "createdAt"])
def test_github_issues_keep_those_labelled_as_bugs(read, created):
    def issue(number, label, **more):
        return {
            "number": number,
            created: f"2024-03-0{number}T00:00:00Z",
            "labels": [{"name": label}],
            **more,
        }

    pull = issue(3, "bug", pull_request={"url": "pulls/3"})
    assert times(read(json.dumps([issue(4, "type: bug"), pull, issue(2, "question"), issue(1, "bug")]))) == [
        0,
        3,
    ]


def test_a_workbook_with_a_title_and_real_dates(folder):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Bugs")
    for row in (
        ["Spring"],
        [],
        ["Opened", "File"],
        [date(2024, 1, 2), "a.py"],
        [datetime(2024, 1, 3, 12), "b.py"],
    ):
        sheet.append(row)
    book.save(folder.path / "bugs.xlsx")
    record = read_failures(folder.path / "bugs.xlsx", {})
    assert (times(record), record.found()) == ([0, 1.5], {"a.py": 1, "b.py": 1})
    assert record.reading.startswith("bugs.xlsx (sheet 'Bugs'): 2 failures over 1.5 days; date from 'Opened'")


def test_a_page_of_jiras_api(read):
    def issue(day, kind):
        created, components = f"2024-03-0{day}T07:00:00.000+0100", [{"name": "cart"}]
        fields = {
            "created": created,
            "issuetype": {"name": kind},
            "components": components,
            "resolution": None,
        }
        return {"id": f"10{day}", "key": f"S-{day}", "fields": fields}

    record = read(json.dumps({"total": 3, "issues": [issue(3, "Bug"), issue(2, "Task"), issue(1, "Bug")]}))
    assert [row[:3] for row in record.rows] == [(0.25, "cart", "S-1"), (2.25, "cart", "S-3")]

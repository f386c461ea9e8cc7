"""An effort column becomes the clock. All the data here are made up."""

from datetime import date

import pytest

from bugsleft.errors import InputError
from bugsleft.records.failures.reader import read_failures


@pytest.fixture
def read(folder):
    return lambda content, **settings: read_failures(folder.write("failures.csv", content), settings)


def periods(record):
    data = record.data()
    return list(zip(data.times, data.counts, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "interval,count,effort\n1,3,40\n1,0,10\n1,1,25\n",
        "count,effort\n3,40\n0,10\n1,25\n",
        "time,count,Cumulative effort\n1,3,40\n2,0,50\n3,1,75\n",
        "date,count,effort\n2024-01-21,1,25\n2024-01-14,0,10\n2024-01-07,3,40\n",
        "time,module,count,effort\n1,a,2,40\n1,b,1,40\n2,a,0,10\n2,b,0,\n3,a,1,20\n3,b,0,5\n",
        "time,count,effort\n1,1,0\n2,1,40\n3,1,0\n4,0,10\n5,0,0\n6,1,25\n",
    ],
)
def test_counts_are_put_on_the_effort_spent(read, content):
    record = read(content)
    assert (periods(record), record.end, record.start) == ([(40, 3), (50, 0), (75, 1)], 75, None)
    assert record.unit == "effort units"
    assert any("measured as effort" in note for note in record.notes)


@pytest.mark.parametrize(
    "content",
    [
        "interval,effort,failure\n1,4,1\n9,2,1\n3,5,1\n2,6,0\n",
        "date,effort,failure\n2024-01-01,4,1\n2024-01-01,2,1\n2024-02-01,5,1\n2024-03-01,6,0\n",
        "date,cumulative_effort,failure\n2024-01-01,4,1\n2024-01-09,6,1\n2024-02-01,11,1\n2024-03-01,17,0\n",
    ],
)
def test_single_failures_are_put_on_the_effort_spent(read, content):
    record = read(content)
    assert ([row.time for row in record.rows], record.end, record.start) == ([4, 6, 11], 17, None)


def test_a_flag_names_the_effort_or_does_without_it(read):
    content = "time,count,Test cases,Effort (h)\n1,3,40,8\n2,1,10,2\n"
    assert (read(content).end, read(content).unit) == (10, "effort hours")
    named = read(content, column={"effort": "Test cases"})
    assert (named.end, named.unit) == (50, "test cases")
    assert read(content, column={"effort": ""}).end == 2


def test_effort_that_never_falls_may_be_a_running_total(read):
    content = "time,count,effort\n1,3,10\n2,1,25\n3,1,30\n4,0,50\n"
    assert "--column cumulative_effort=effort" in read(content).warnings[0]
    total = read(content, column={"cumulative_effort": "effort"})
    assert (total.end, total.warnings) == (50, ())
    assert not read(content, column={"effort": "effort"}).warnings


def test_since_leaves_out_the_effort_before_it(read):
    content = "date,count,cumulative_effort\n2024-01-07,3,40\n2024-01-14,2,50\n2024-01-21,1,75\n"
    assert periods(read(content, since=date(2024, 1, 8))) == [(10, 2), (35, 1)]


def test_each_version_has_its_own_effort(read):
    versions = read("version,time,count,effort\na,1,2,30\na,2,0,10\nb,1,1,7\nb,2,1,2\n").by_version()
    assert {name: periods(part) for name, part in versions.items()} == {
        "a": [(30, 2), (40, 0)],
        "b": [(7, 1), (9, 1)],
    }


def test_a_trackers_effort_is_that_of_the_repair(read):
    record = read("Work Item Type,Created Date,Effort\nBug,2024-01-01,5\nBug,2024-01-09,\n")
    assert (record.unit, record.end) == ("days", 8)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("time,count,effort\n1,3,4\n2,1,\n", "line 3: the cell under 'effort' is empty"),
        ("time,count,effort\n1,3,0\n2,1,0\n", "give --column effort= "),
        ("time,count,cumulative_effort\n1,3,9\n2,1,4\n", "--column effort=cumulative_effort"),
    ],
)
def test_effort_that_cannot_be_a_clock(read, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)

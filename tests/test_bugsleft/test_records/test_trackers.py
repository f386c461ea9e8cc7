"""Trackers' exports, in the shapes that their documentation gives. All the data here are made up."""

import json
from datetime import date

import pytest

from bugsleft.errors import InputError
from bugsleft.records.failures.reader import read_failures


@pytest.fixture
def read(folder):
    def read(content, **settings):
        text = content if isinstance(content, str) else json.dumps(content)
        return read_failures(folder.write("issues.txt", text), settings)

    return read


def ids(record):
    return [row.id for row in record.rows]


def day(number):
    return f"2024-03-{number * number:02}T10:00:00Z"


@pytest.mark.parametrize(
    ("labels", "is_defect"),
    [
        *((labels, True) for labels in ("bug", "type::bug", "kind/bug", "C-bug", "🐛 Bug", "bug: crash")),
        *((labels, True) for labels in ("bug, cache-invalidation", "bug, duplicate-code", "Type-Defect")),
        *((labels, True) for labels in ("bug, invalid input", "regression")),
        *((labels, False) for labels in ("error-handling", "crash reporter", "bug bounty", "debug", "")),
        *((labels, False) for labels in ("bug, wontfix", "bug, status: won't fix")),
        *((labels, False) for labels in ("not a bug", "non-bug", "area/crash", "regression-test")),
        *((labels, False) for labels in ("bug, duplicate", "bug, status: invalid", "bug, can't reproduce")),
    ],
)
def test_each_label_is_judged_whole(read, labels, is_defect):
    record = read(f'id,created,labels\nA,{day(1)},bug\nB,{day(2)},"{labels}"\n')
    assert ids(record) == ["A", "B"][: 1 + is_defect]


def test_gitlabs_labels_decide_where_its_type_does_not(read):
    def issue(number, kind, labels, duplicate=None):
        links = {"self": "issues/1", "closed_as_duplicate_of": duplicate}
        return {"id": number, "created_at": day(number), "type": kind, "labels": labels, "_links": links}

    issues = [
        issue(1, "ISSUE", ["bug"]),
        issue(2, "ISSUE", ["feature"]),
        issue(3, "INCIDENT", []),
        issue(4, "TASK", ["bug"]),
        issue(5, "ISSUE", ["bug"], "issues/1"),
    ]
    assert ids(read(issues)) == ["1", "3"]


@pytest.mark.parametrize(
    ("header", "done", "dropped"),
    [
        ("stateReason", "COMPLETED", "NOT_PLANNED"),
        ("state_reason", "reopened", "not_planned"),
        ("Resolution", "Done", "Won't Do"),
        ("resolution", "FIXED", "WONTFIX"),
        ("Status", "In Progress", "Canceled"),
    ],
)
def test_issues_closed_as_not_planned_are_no_defects(read, header, done, dropped):
    record = read(f"id,created,{header}\nA-1,{day(1)},{done}\nA-2,{day(2)},{dropped}\nA-3,{day(3)},\n")
    assert (ids(record), record.other_ids) == (["A-1", "A-3"], ("A-2",))


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        ("id,key", "10001,APP-12", "10002,APP-13", ["APP-12", "APP-13"]),
        ("Issue id,Issue key", "10001,APP-12", "10002,APP-13", ["APP-12", "APP-13"]),
        ("id,number", "I_kwDOa,12", "I_kwDOb,15", ["12", "15"]),
        ("id,iid", "84001,12", "84007,15", ["12", "15"]),
        ("id,number,identifier", "9cfb48,12,ENG-12", "0b1a77,15,ENG-15", ["ENG-12", "ENG-15"]),
        ("#,Tracker", "12,Bug", "15,Bug", ["12", "15"]),
        ("id,number", "APP-12,1", "APP-15,2", ["APP-12", "APP-15"]),
        ("id,iid", "84001,12", "84007,12", ["84001", "84007"]),
        ("No,module", "1,a.py", "2,b.py", [None, None]),
    ],
)
def test_ids_are_those_that_commits_name(read, header, first, second, expected):
    assert ids(read(f"{header},created\n{first},{day(1)}\n{second},{day(2)}\n")) == expected


def test_other_ids_name_issues_and_no_pull_requests(read):
    def issue(number, label, **more):
        return {"id": 900 + number, "number": number, "created_at": day(number), "labels": [label], **more}

    record = read([issue(1, "bug"), issue(2, "enhancement"), issue(3, "bug", pull_request={"url": "u"})])
    assert (ids(record), record.other_ids) == (["1"], ("2",))


def test_the_failure_log_keeps_its_ids(read):
    record = read(
        f"format,date,kind,module,id,run,run_seconds,note\n1,{day(1)},fix,a.py,fix-0a1b2c3d4e5f,,,\n"
    )
    assert ids(record) == ["fix-0a1b2c3d4e5f"]


def test_with_no_bug_label_other_work_is_still_left_out(read):
    record = read(f"id,created,labels\nA,{day(1)},ui\nB,{day(2)},enhancement\n")
    assert (ids(record), "no row is labelled as a bug" in record.warnings[0]) == (["A"], True)


def test_azure_devops(read):
    def item(number, kind, reason):
        fields = {
            "System.WorkItemType": kind,
            "System.CreatedDate": day(number),
            "System.ChangedDate": day(5),
            "System.AreaPath": "Web",
            "System.Reason": reason,
            "Microsoft.VSTS.Scheduling.Effort": number,
        }
        return {"id": number, "rev": 3, "fields": fields}

    items = [
        item(1, "Bug", "Fixed"),
        item(2, "Task", "New"),
        item(3, "Bug", "As Designed"),
        item(4, "Bug", "New"),
    ]
    record = read({"count": 4, "value": items})
    assert (ids(record), record.found(), record.unit, record.warnings) == (["1", "4"], {"Web": 2}, "days", ())


def test_bugzilla(read):
    def bug(number, **more):
        return {"id": number, "creation_time": day(number), "severity": "normal", "dupe_of": None, **more}

    assert ids(read({"bugs": [bug(1), bug(2, severity="enhancement"), bug(3, dupe_of=1)], "faults": []})) == [
        "1"
    ]


def test_youtrack_keeps_type_and_state_among_its_custom_fields(read):
    def issue(number, kind, state):
        fields = [{"name": "Type", "value": {"name": kind}}, {"name": "State", "value": {"name": state}}]
        return {
            "idReadable": f"P-{number}",
            "created": 1709251200000 + number * 10**8,
            "customFields": fields,
        }

    issues = [issue(1, "Bug", "Fixed"), issue(2, "Feature", "Open"), issue(3, "Bug", "Duplicate")]
    assert ids(read([*issues, issue(4, "Exception", "Open")])) == ["P-1", "P-4"]


def test_a_sentry_issue_is_one_fault(read):
    issues = [
        {"id": str(n), "count": "4200", "userCount": n, "firstSeen": day(n), "lastSeen": day(5)}
        for n in (1, 2)
    ]
    assert read(issues).data().failures == 2
    assert read(issues, column={"count": "count"}).data().failures == 8400


@pytest.mark.parametrize(
    ("header", "moment"),
    [
        ("Created", "Fri Mar 01 2024 12:00:00 GMT+0000 (GMT+00:00)"),
        ("Created", "Fri Mar 01 2024 13:00:00 GMT+0100 (Central European Standard Time)"),
        ("creation_ts", "2024-03-01 04:00:00 -0800"),
        ("opendate", "2024-03-01 04:00 PST"),
        ("creation_time", "20240301T12:00:00"),
        ("Created At (UTC)", "2024-03-01 12:00:00"),
    ],
)
def test_each_trackers_dates(read, header, moment):
    record = read(f"bug_id,{header},changeddate\n7,{moment},2024-05-01 10:00:00\n")
    assert (record.start, record.end) == (date(2024, 3, 1), 0.5)


def test_of_two_unknown_dates_the_earlier_is_advised(read):
    with pytest.raises(InputError, match="--column date=alku"):
        read("loppu,alku\n2024-03-05,2024-03-01\n2024-03-19,2024-03-11\n")


ISSUES = [{"id": number, "created": day(number)} for number in (1, 2)]


@pytest.mark.parametrize(
    ("page", "more"),
    [
        ({"total": 340, "issues": ISSUES}, True),
        ({"total": 2, "issues": ISSUES}, False),
        ({"total_count": 9, "items": ISSUES}, True),
        ({"nextPageToken": "abc", "issues": ISSUES}, True),
        ({"isLast": True, "nextPageToken": None, "issues": ISSUES}, False),
        ({"data": {"issues": {"nodes": ISSUES, "pageInfo": {"hasNextPage": True}}}}, True),
        (
            {
                "data": {
                    "issues": {"edges": [{"node": i} for i in ISSUES], "pageInfo": {"hasNextPage": False}}
                }
            },
            False,
        ),
        ([{"total": 2, "issues": ISSUES[:1]}, {"total": 2, "issues": ISSUES[1:]}], False),
    ],
)
def test_a_page_that_says_there_are_more(read, page, more):
    record = read(page)
    assert (ids(record), any("every page" in warning for warning in record.warnings)) == (["1", "2"], more)

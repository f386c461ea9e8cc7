"""The units of work and their days, in made-up histories of several shapes."""

import subprocess

import pytest

from bugsleft.analyzer.git.dates import corrected_days, tomorrow
from bugsleft.analyzer.git.main_line import main_line
from bugsleft.analyzer.git.revisions import repository_of, resolve

START, DAY = 18_000, 86_400


class Shape:
    """Empty commits, known by their messages."""

    def __init__(self, repo):
        self.repo, self.stream = repo, []

    def add(self, name, day, *parents, author="a"):
        who = f"{author} <{author}@example.invalid> {(START + day) * DAY} +0000"
        links = "".join(f"{'merge' if at else 'from'} :{parent}\n" for at, parent in enumerate(parents))
        head = f"reset refs/heads/main\ncommit refs/heads/main\nmark :{len(self.stream) + 1}\n"
        self.stream.append(f"{head}author {who}\ncommitter {who}\ndata {len(name)}\n{name}\n{links}\n")
        return len(self.stream)

    def chain(self, prefix, days, *parent, authors="a"):
        for at, day in enumerate(days):
            parent = (self.add(f"{prefix}{day}", day, *parent, author=authors[at % len(authors)]),)
        return parent[0]

    def line(self):
        stream = "".join(self.stream).encode()
        subprocess.run(["git", "fast-import", "--quiet"], input=stream, cwd=self.repo.path, check=True)
        names = dict(map(str.split, self.repo.git("log", "--format=%H %s").splitlines()))
        line = main_line(repository_of(self.repo.path), resolve(self.repo.path, "HEAD"))
        return {names[each.commit]: each for each in line}


@pytest.fixture
def shape(repo):
    return Shape(repo)


@pytest.mark.parametrize("back", ["never", "by a merge", "by fast-forward"])
def test_releases_are_opened_into_the_work_that_they_carry(shape, back):
    main = work = shape.add("start", 0)
    for month in range(1, 6):
        work = shape.chain("work", range(30 * month, 30 * month + 4), work, authors="abc")
        main = shape.add(f"release{month}", 30 * month + 9, main, work)
        if month < 5 and back != "never":
            work = (
                main if back == "by fast-forward" else shape.add(f"back{month}", 30 * month + 9, work, main)
            )
    days = {name: each.day - START for name, each in shape.line().items() if name.startswith("work")}
    # One such merge alone may be a large pull request.
    first = 2 if back == "by fast-forward" else 1
    assert days == {f"work{30 * m + n}": 30 * m + n for m in range(first, 6) for n in range(4)}


def test_a_hotfix_that_was_never_merged_back_is_on_the_other_side_of_the_last_release(shape):
    start = shape.add("start", 0)
    shape.add("release", 41, shape.add("hotfix", 5, start), shape.chain("work", range(1, 40), start))
    line = shape.line()
    assert list(line) == ["start", *(f"work{day}" for day in range(1, 40)), "release"]
    assert (line["release"].opened, len(line["release"].merged), line["release"].first_day) == (
        True,
        1,
        START + 5,
    )


def test_pull_requests_stay_whole_even_if_stacked_or_now_and_then_large(shape):
    main = shape.add("start", 0)
    lower = shape.chain("lower", [1, 2, 3], main)
    main = shape.add("first", 4, main, lower)
    main = shape.add("stacked", 8, main, shape.chain("upper", [5, 6, 7], lower))
    shape.add("large", 90, main, shape.chain("long", range(10, 90, 8), main, authors="abcd"))
    assert [(name, len(each.merged)) for name, each in shape.line().items()] == [
        *(("start", 0), ("first", 3), ("stacked", 3), ("large", 10))
    ]


def test_a_pull_that_put_the_shared_branch_second_does_not_hide_it(shape):
    start = shape.add("start", 0)
    shape.add(
        "pull", 11, shape.add("mine", 1, start), shape.chain("w", range(1, 11), start, authors="abcdefghij")
    )
    assert list(shape.line()) == ["start", *(f"w{day}" for day in range(1, 11)), "pull"]


def test_both_histories_of_an_import_are_on_the_line(shape):
    shape.add("import", 50, shape.chain("own", [20, 30]), shape.chain("other", [1, 2]))
    line = shape.line()
    assert list(line) == ["own20", "own30", "other1", "other2", "import"]
    assert [each.imported for each in line.values()] == [False, False, True, True, False]


def test_the_code_of_a_long_branch_ages_from_its_middle_commit(shape):
    start = shape.add("start", 0)
    shape.add("merge", 400, shape.chain("own", [1, 2], start), shape.chain("side", [10, 50, 390], start))
    merge = shape.line()["merge"]
    assert (merge.first_day, merge.code_day, merge.day) == (START + 10, START + 50, START + 400)


EPOCH, AHEAD = -START, tomorrow() - START + 3000


@pytest.mark.parametrize(
    ("authored", "committed", "days"),
    [
        ([0, 5, 1], [0, 10, 20], [0, 10, 20]),
        ([0, 10, 20, 30, 40], [99] * 5, [0, 10, 20, 30, 40]),
        ([0, 10, 20, 30, 40, 50, 100], [0, *[99] * 5, 100], [0, 10, 20, 30, 40, 50, 100]),
        ([0, 90, 10, 20, 30, 40, 50], [0, 90, *[99] * 5], [0, 90, 90, 90, 90, 90, 90]),
        ([0, 8, 9], [0, 20, 20], [0, 20, 20]),
        ([98, 10, 20, 30, 40, 50], [98, *[99] * 5], [10, 10, 20, 30, 40, 50]),
        (None, [EPOCH, 10, 20], [10, 10, 20]),
        (None, [0, 900, 20, -500, 40, EPOCH], [0, 20, 20, 20, 40, 40]),
        (None, [0, 10, 20, AHEAD, AHEAD + 1], [0, 10, 20, 20, 20]),
        ([0, 10, 20], [0, 10, AHEAD], [0, 10, 20]),
        (None, [AHEAD, AHEAD + 9, AHEAD + 20], [AHEAD, AHEAD + 9, AHEAD + 20]),
    ],
    ids=[
        *("plain", "all rebased", "part rebased", "a branch rebased on newer work", "a small pull request"),
        *("rebased on a new start", "a clock never set", "several wrong clocks", "the future"),
        *("only the committer's clock", "this machine's clock"),
    ],
)
def test_days_are_those_on_which_the_work_was_done(authored, committed, days):
    seconds = ([(START + day) * DAY for day in each] for each in (authored or committed, committed))
    assert [day - START for day in corrected_days(*seconds)] == days


def test_a_cached_graph_gives_the_line_that_git_has_now(shape, tmp_path_factory):
    trunk = shape.chain("trunk", range(250))
    shape.add("merge", 253, trunk, shape.chain("side", [251, 252], trunk))
    shape.line()
    repo, cache = shape.repo, tmp_path_factory.mktemp("cache")

    def length(revision):
        repository, tip = repository_of(repo.path), resolve(repo.path, revision)
        line = main_line(repository, tip, cache)
        assert line == main_line(repository, tip)
        return len(line)

    assert (length("HEAD^"), length("HEAD"), length("HEAD~101")) == (250, 251, 150)
    repo.git("replace", "--graft", "HEAD~10")
    assert length("HEAD") == 11

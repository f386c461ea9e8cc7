"""Our named tuples behave as the standard ones, which are the reference here."""

import copy
import inspect
import pickle
import typing

import pytest

from bugsleft import tuples


class Ours(tuples.NamedTuple):
    """A row."""

    name: str
    size: int = 2

    @property
    def double(self):
        return 2 * self.size


class Standard(typing.NamedTuple):
    """A row."""

    name: str
    size: int = 2

    @property
    def double(self):
        return 2 * self.size


def derived(kind):
    class Derived(kind):
        unit: str = "bits"

    row = Derived("a")
    row.unit = "lines"
    return row, row._fields, row.unit, type(row._make(row)) is type(row._replace(size=1)) is Derived


@pytest.mark.parametrize(
    "use",
    [
        lambda kind: (kind("a"), kind(size=5, name="a").double, hash(kind("a")), kind._make("ab")),
        lambda kind: (kind._fields, kind._field_defaults, kind.__match_args__, kind.__doc__),
        lambda kind: (kind("a")._replace(size=3), kind("a")._asdict(), hasattr(kind("a"), "__dict__")),
        lambda kind: repr(kind("a")).removeprefix(kind.__name__),
        lambda kind: (inspect.signature(kind), typing.get_type_hints(kind)),
        lambda kind: [(each, type(each) is kind) for each in pickle.loads(pickle.dumps([kind("a", 3)]))],
        lambda kind: copy.deepcopy(kind(["a"])),
        derived,
    ],
)
def test_a_use_gives_the_same(use):
    assert use(Ours) == use(Standard)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda kind: kind(),
        lambda kind: kind("a", weight=1),
        lambda kind: kind._make("abc"),
        lambda kind: kind("a")._replace(weight=1),
        lambda kind: setattr(kind("a"), "size", 1),
    ],
)
@pytest.mark.parametrize("kind", [Ours, Standard])
def test_a_misuse_is_refused(misuse, kind):
    with pytest.raises((TypeError, ValueError, AttributeError)):
        misuse(kind)

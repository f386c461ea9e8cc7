"""What was this code before? The one answer, for the hook, a base revision and a baseline alike.

A module's past is the size that it would have if code had only been moved: what it held, less what went to
other files, plus what came from them. Each old statement is in one module's past at most.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from bugsleft.hooks.flows import Flows

# Where there is no outline, a module that has vanished and a new one this close in size are the same.
RENAMED_WITHIN = 0.05

# A file's content or, where no commit holds it, its outline.
Text = bytes | str


class FileVersion(NamedTuple):
    """`size` is None where it was not counted by today's rule, and `outline` where the text is not known."""

    size: float | None
    outline: str | None = None


class Origin(NamedTuple):
    """A `share` of the old file `name`, which makes up `size` of a module's past."""

    name: str
    share: float
    size: float


class ModulePast(NamedTuple):
    """`moved_in` is the part of `size` that came from other files. A renamed file is not another.

    `logic_growth` is the growth in size if tables count for nothing; None where no table has a part in it.
    """

    size: float
    origins: tuple[Origin, ...]
    moved_in: float = 0.0
    logic_growth: float | None = None


class TracedModules(NamedTuple):
    """A new module has no entry in `pasts`. `gone` has what was lost with each module that is no more."""

    pasts: dict[str, ModulePast]
    gone: dict[str, ModulePast]


def with_untouched(
    traced: TracedModules, sizes: Mapping[str, float], differing: Collection[str], assessed: Collection[str]
) -> TracedModules:
    """Modules that do not differ are their own past. Only a file that was `assessed` is missed when gone."""
    same = {
        name: ModulePast(size, (Origin(name, 1.0, size),))
        for name, size in sizes.items()
        if name not in differing
    }
    return TracedModules(
        traced.pasts | same, {name: lost for name, lost in traced.gone.items() if name in assessed}
    )


def needs_outlines(old_sizes: Mapping[str, float | None], new_names: Iterable[str]) -> bool:
    """Within one file nothing can move, so its two sizes tell everything."""
    return len({*old_sizes, *new_names}) > 1 or None in old_sizes.values()


def merged(name: str, ours: Text | None, theirs: Text | None, common: Text | None) -> Text | None:
    """A file with what both sides of a merge did to it. None stands for no such file."""
    if theirs in (common, ours):
        return ours
    if ours == common:
        return theirs
    from bugsleft.hooks.outline import marks_of

    here, there, before = (marks_of(outlined(name, text or "")) for text in (ours, theirs, common))
    room = Counter(here) + Counter(there) - Counter(before)
    marks = []
    for mark in (*here, *there):
        if room[mark] > 0:
            room[mark] -= 1
            marks.append(mark)
    return "".join(marks)


def outlined(name: str, text: Text) -> str:
    from bugsleft.hooks.outline import outline_of

    return text if isinstance(text, str) else outline_of(name, text)


def trace(old: Mapping[str, FileVersion], new: Mapping[str, FileVersion]) -> TracedModules:
    """Both sides hold the files that differ. Each new one whose size is given gets its past."""
    code = Flows(*({name: each.outline for name, each in side.items()} for side in (old, new)))
    formerly = {name: name for name in new if name in old} | _renames(old, new, code)
    code.settle(formerly)
    pasts = {}
    for name, (size, _) in new.items():
        if size is not None and (past := _past(name, size, formerly.get(name), old, code)):
            of_logic = code.logic_growth(name, formerly.get(name))
            pasts[name] = past._replace(logic_growth=of_logic and of_logic * size)
    gone = {}
    sized = [(size, code.new_weight[name]) for name, (size, _) in new.items() if size]
    usual = sum(size for size, _ in sized) / (sum(weight for _, weight in sized) or 1) if sized else 0.0
    for name in old.keys() - formerly.values():
        size, weight = old[name].size, code.old_weight[name]
        share = code.dropped[name] / weight if weight else 1.0
        lost = share * (weight * usual if size is None else size)
        gone[name] = ModulePast(lost, (Origin(name, share, lost),), 0.0, -lost * code.logic_in_dropped(name))
    return TracedModules(pasts, dict(sorted(gone.items())))


def _renames(old: Mapping[str, FileVersion], new: Mapping[str, FileVersion], code: Flows) -> dict[str, str]:
    """For a new file that is mostly one that has vanished, the name of that one."""
    pairs = [
        (source, name)
        for weight, source, name in code.largest_first()
        if 2 * weight > max(code.old_weight[source], code.new_weight[name])
    ]
    unseen = [(source, was) for source, (was, text) in old.items() if text is None and source not in new]
    alike = sorted(
        (abs(size - was), source.rpartition("/")[2] != name.rpartition("/")[2], source, name)
        for name, (size, _) in new.items()
        for source, was in (() if name in old else unseen)
        if size and was and abs(size - was) <= RENAMED_WITHIN * was
    )
    formerly: dict[str, str] = {}
    free = old.keys() - new.keys()
    for source, name in (*pairs, *(each[2:] for each in alike)):
        if source in free and name not in old and name not in formerly:
            formerly[name] = source
            free.remove(source)
    return formerly


def _past(
    name: str, size: float, former: str | None, old: Mapping[str, FileVersion], code: Flows
) -> ModulePast | None:
    weight, added = code.new_weight[name], code.added[name]
    unit = size / weight if weight else 0.0
    came = [
        Origin(source, code.left[source][name] / code.old_weight[source], arrived * unit)
        for source, arrived in sorted(code.arrived[name].items())
        if source != former
    ]
    moved_in = sum(origin.size for origin in came)
    if former is None:
        return ModulePast(size - added * unit, tuple(came), moved_in) if came else None

    was, old_weight, dropped = old[former].size, code.old_weight[former], code.dropped[former]
    went = code.left[former].total() - code.left[former][name]
    moved = went + code.arrived[name].total() - code.arrived[name][former]
    old_unit = was / old_weight if was is not None and old_weight else unit
    if was is not None and not moved:
        before = was
    else:
        # Each token weighs more in a larger vocabulary. The part of that which moves caused is not growth.
        drift = code.arrived[name][former] * (unit - old_unit)
        edited_share = (added + dropped) / (added + dropped + moved or 1)
        before = max(size - added * unit + dropped * old_unit - drift * edited_share, 0.0)
    own = Origin(former, 1 - went / (old_weight or 1), max(before - moved_in, 0.0))
    return ModulePast(before, (own, *came), moved_in)

"""The code and the figures that a team has accepted: what still holds of them, and how they are renewed."""

from collections.abc import Collection, Mapping
from typing import NamedTuple
from zlib import crc32

from bugsleft.hooks.cost import has_drifted
from bugsleft.hooks.past import FileVersion

# Sizes are stored as whole numbers.
_ROUNDED_BY = 0.5
# With no limit on the total at hand, entries are kept while their sum falls this little short of it.
_SHORTFALL = 0.01


class BaselineEntry(NamedTuple):
    """`size` is what E0 divides. Format 1 lacks the last three, and code measured elsewhere the last two."""

    residual: float
    volume: float
    size: float | None = None
    digest: str | None = None
    outline: str | None = None


class BaselineSettings(NamedTuple):
    """What figures are worked out under. `scale` is the team's choice of rule, E0 and kind of evidence.

    `method` stands for the bugsleft that did it; format 1 does not say.
    """

    scale: str
    method: str | None

    @property
    def rule(self) -> str:
        return self.scale.partition(" and E0")[0]


class MeasuredSize(NamedTuple):
    volume: float
    size: float


def digest_of(content: bytes) -> str:
    return format(crc32(content.replace(b"\r\n", b"\n")), "08x")


def is_upgrade(then: BaselineSettings, now: BaselineSettings) -> bool:
    """Whether figures may differ for that reason, and for none of the team's choosing."""
    return then.method != now.method and then.scale == now.scale


def same_volume(one: float, other: float) -> bool:
    return abs(one - other) <= _ROUNDED_BY


def versions_of(
    entries: Mapping[str, BaselineEntry],
    then: BaselineSettings,
    now: BaselineSettings,
    today: Mapping[str, MeasuredSize],
    digests: Mapping[str, str],
) -> dict[str, FileVersion]:
    """The old version of each file that has changed or gone, with its size by today's rule if known."""
    ratios = sorted(
        today[name].volume / entry.volume for name, entry in entries.items() if name in today and entry.volume
    )
    # With no outline to go by, another rule is taken to have moved every module as it has the middle one.
    recounted = ratios[len(ratios) // 2] if ratios and then.rule != now.rule else 1.0
    usual = sum(each.size for each in today.values()) / (sum(each.volume for each in today.values()) or 1)
    versions = {}
    for name, entry in entries.items():
        here = today.get(name)
        if entry.outline is not None:
            if entry.digest != digests.get(name):
                size = entry.size if (then.rule, then.method) == (now.rule, now.method) else None
                if here and size is not None and same_volume(size, here.size):
                    size = here.size
                versions[name] = FileVersion(size, entry.outline)
        elif not (same_volume(entry.volume, here.volume) if here else name in digests):
            per_volume = here.size / here.volume if here and here.volume else usual
            versions[name] = FileVersion(entry.volume * recounted * per_volume)
    return versions


def outside_then(
    unlisted: Collection[str],
    chosen: Collection[str],
    older: Collection[str],
    ignored: Collection[str],
    by_another_version: bool,
) -> set[str]:
    """Of the files that a baseline's commit has and it does not list, those whose code keeps an allowance.

    One that its settings would have `chosen` was slipped in after it was written. But another version may
    have left that out: if it is `older` than the baseline, or tracked though `ignored`.
    """
    overlooked = {*older, *ignored} if by_another_version else set()
    return {name for name in unlisted if name not in chosen or name in overlooked}


def renewed(
    old: Mapping[str, BaselineEntry], fresh: Mapping[str, BaselineEntry], limit: float | None, over: bool
) -> dict[str, BaselineEntry]:
    """Time moves every figure a little. Untouched modules keep their entries, so that two branches' baselines
    merge, as long as the sum stays on the same side of the total's `limit` as today's."""

    def stands(name: str, entry: BaselineEntry) -> bool:
        was = old.get(name)
        return was is not None and was[1:] == entry[1:] and not has_drifted(was.residual, entry.residual)

    kept = {name: old[name] if stands(name, entry) else entry for name, entry in fresh.items()}
    total, true = (sum(entry.residual for entry in each.values()) for each in (kept, fresh))
    if limit is not None and not over:
        return kept if total <= limit else dict(fresh)
    return kept if total >= (true if over else (1 - _SHORTFALL) * true) else dict(fresh)

"""The figures that a team has accepted, and how today's modules line up with them."""

from collections.abc import Mapping
from typing import NamedTuple

# A module that has vanished and a new one this close in volume are taken for one that was moved.
MOVED_WITHIN = 0.05


class Accepted(NamedTuple):
    residual: float
    volume: float


def carried_over(baseline: Mapping[str, Accepted], volumes: Mapping[str, float]) -> dict[str, float]:
    """The accepted residuals under today's names. Modules that are gone keep their old ones."""
    gone = {name: entry for name, entry in baseline.items() if name not in volumes}
    carried = {name: entry.residual for name, entry in baseline.items() if name in volumes}
    moves = sorted(
        (abs(entry.volume - volume), _file_name(old) != _file_name(new), old, new)
        for new, volume in volumes.items()
        if new not in baseline
        for old, entry in gone.items()
        if abs(entry.volume - volume) <= MOVED_WITHIN * entry.volume
    )
    for *_, old, new in moves:
        if old in gone and new not in carried:
            carried[new] = gone.pop(old).residual
    return carried | {name: entry.residual for name, entry in gone.items()}


def _file_name(module: str) -> str:
    return module.rpartition("/")[2]

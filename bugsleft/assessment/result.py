"""What an estimate of a project's defects holds, by whichever method it was made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from bugsleft.assessment.attribution import AttributedFailures
from bugsleft.estimators.estimate import Estimate
from bugsleft.estimators.residual.mixture import Mixture
from bugsleft.remarks import Remarks

YEAR = 365.0

E0Origin = Literal["default", "given", "saved", "defects", "failures"]
Lead = Literal["residual", "forecast"]


class GrowthFit(NamedTuple):
    """Jelinski-Moranda or Goel-Okumoto on failures alone; `residual` is None with no finite estimate."""

    model: str
    status: str
    parameters: dict[str, float]
    residual: Estimate | None


class AgeBand(NamedTuple):
    """Code from `start` to `end` years old, and its `share` of today's code.

    While observed, such code needed `fixes` in `exposure` thousand line-years. `rate` is the fixes expected
    in a thousand lines in a year, and `replaced` the share of them expected to be replaced in that year.
    """

    start: float
    end: float | None
    share: float
    fixes: float
    exposure: float
    rate: float
    replaced: float


class CodeAge(NamedTuple):
    """A module weighs as much as `lines` usual ones. `new` is the share under a year old.

    `years` is its mean age. Code of its ages needs `rate` fixes per thousand lines a year, and the
    module's own fixes multiply that by `record`.
    """

    lines: float
    new: float
    years: float
    rate: float
    record: float


class ModuleBasis(NamedTuple):
    """What one module's figure rests on. `found` is NaN where no record covers it.

    `activity` is its share of the defects over its share of the size; None without change activity.
    `new_code_rate` is the defects per unit of size in code written there today, where age matters.
    """

    words: str
    found: float
    activity: float | None = None
    fits: tuple[GrowthFit, ...] = ()
    new_code_rate: float | None = None
    age: CodeAge | None = None


@dataclass(frozen=True)
class Assessment:
    """The mixtures have a column per module, then per package, then one for the total.

    `lead` names the figure to trust most, and `exposed` is the share of all defects found so far.
    """

    residual: Mixture
    forecast: Mixture
    horizon: float | None
    modules: Sequence[ModuleBasis]
    packages: Mapping[str, list[int]]
    e0: Estimate
    origin: E0Origin
    placed: AttributedFailures | None
    trend: str | None
    exposed: float | None
    fits: tuple[GrowthFit, ...]
    lead: Lead
    basis: str
    remarks: Remarks
    surfacing: Mixture | None = None
    ages: tuple[AgeBand, ...] = ()


def packages_of(names: list[str]) -> dict[str, list[int]]:
    """Every folder, with all the modules below it. Modules at the top make up the package `.`."""
    packages: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        parts = name.split("/")
        for package in ["/".join(parts[:depth]) for depth in range(1, len(parts))] or ["."]:
            packages.setdefault(package, []).append(index)
    return packages

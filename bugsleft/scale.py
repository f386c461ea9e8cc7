"""The E0 in force: from a flag or setting, from the saved calibration, or the textbook's."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from bugsleft import stored
from bugsleft.errors import InputError
from bugsleft.project import Project
from estimators import halstead
from estimators.halstead import Formula

FORMAT = 1

Counting = Literal["full", "radon"]


class Calibration(NamedTuple):
    """What `calibrate --save` stores. `counting` is "metrics" where sizes were measured elsewhere."""

    e0: float
    log_error: float
    shape: float
    counting: str
    formula: Formula
    defects: Mapping[str, float]


class Scale(NamedTuple):
    """How size becomes predicted defects. `calibration` is the saved one, where it is in force."""

    e0: float
    counting: Counting
    formula: Formula
    origin: Literal["default", "given", "saved"]
    calibration: Calibration | None = None
    warnings: tuple[str, ...] = ()

    def predicted(self, volume: float, effort: float) -> float:
        return halstead.size(self.formula, volume, effort) / self.e0


def uncalibrated(project: Project) -> Scale:
    settings = project.settings
    counting, formula = settings["counting"] or "full", settings["formula"] or "volume"
    given = settings["e0"]
    return Scale(given or halstead.DEFAULT_E0, counting, formula, "given" if given else "default")


def scale_of(project: Project, *, lenient: bool = False) -> Scale:
    """A calibration made under another rule is an error or, if `lenient`, set aside with a warning."""
    settings, file = project.settings, project.calibration_file
    plain = uncalibrated(project)
    if settings["e0"] or not file.exists():
        return plain
    saved = stored.load(file, FORMAT, _calibration, "Run `bugsleft calibrate --save` again.")
    counting: Counting = settings["counting"] or ("radon" if saved.counting == "radon" else "full")
    if saved.counting not in (counting, "metrics") or settings["formula"] not in (None, saved.formula):
        clash = f"{file} was made with --counting {saved.counting} and --formula {saved.formula}"
        if not lenient:
            raise InputError(f"{clash}, and holds for no other. Calibrate again, or give --e0.")
        return plain._replace(warnings=(f"{clash}, so E0 = {plain.e0:g} is used instead",))
    warnings: tuple[str, ...] = ()
    if saved.counting == "metrics" and not settings["metrics"]:
        warnings = (f"{file} was fitted to sizes measured elsewhere; it may not suit the counts made here",)
    return Scale(saved.e0, counting, saved.formula, "saved", saved, warnings)


def save_calibration(project: Project, calibration: Calibration) -> None:
    stored.save(project.calibration_file, FORMAT, calibration._asdict())


def _calibration(document: Any) -> Calibration:
    if document["counting"] not in ("full", "radon", "metrics"):
        raise ValueError(f"unknown counting rule {document['counting']!r}")
    if document["formula"] not in ("volume", "effort"):
        raise ValueError(f"unknown formula {document['formula']!r}")
    return Calibration(
        e0=stored.amount(document["e0"], positive=True),
        log_error=stored.amount(document["log_error"]),
        shape=stored.amount(document["shape"], positive=True),
        counting=document["counting"],
        formula=document["formula"],
        defects={module: stored.amount(count) for module, count in document["defects"].items()},
    )

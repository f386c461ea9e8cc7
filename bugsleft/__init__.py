"""How many defects are left in each module, and how sure is that?

What this package exports is the whole public API. Names load on first use, so the hook starts quickly.
"""

import os
import sys

from bugsleft.version import __version__ as __version__

_EXPORTS = {
    "api.adopt": ("Adoption", "init"),
    "api.backtest": ("Backtest", "backtest"),
    "api.calibrate": ("CalibrationResult", "calibrate"),
    "api.check": ("check", "update_baseline"),
    "api.compare": ("compare",),
    "api.compare_results": ("CompareResult", "ModelScore"),
    "api.count": ("CountResult", "FunctionCount", "ModuleCount", "Unread", "count"),
    "api.dependencies": ("Dependencies", "dependencies"),
    "api.explain": ("Explanation", "explain"),
    "api.fit": ("fit",),
    "api.fit_results": ("FitResult",),
    "api.hook": ("HookResult", "ModuleOverLimit", "hook"),
    "api.nelson": ("NelsonResult", "nelson"),
    "api.record": ("RecordedFault", "RecordResult", "record"),
    "api.reexports": (
        "Axis",
        "Curve",
        "Estimate",
        "FailureData",
        "Finding",
        "FiniteCurve",
        "FunctionChange",
        "Halstead",
        "from_assembly",
        "model_names",
    ),
    "api.report": ("report",),
    "api.results": ("Check", "ModuleReport", "Report", "Rollup"),
    "errors": ("InputError",),
    "output.document": ("to_json",),
    "settings": ("Settings",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)

TYPE_CHECKING = False  # A project's own `typing.py` could still be on the path here.
if TYPE_CHECKING:
    from bugsleft.api.adopt import Adoption as Adoption
    from bugsleft.api.adopt import init as init
    from bugsleft.api.backtest import Backtest as Backtest
    from bugsleft.api.backtest import backtest as backtest
    from bugsleft.api.calibrate import CalibrationResult as CalibrationResult
    from bugsleft.api.calibrate import calibrate as calibrate
    from bugsleft.api.check import check as check
    from bugsleft.api.check import update_baseline as update_baseline
    from bugsleft.api.compare import compare as compare
    from bugsleft.api.compare_results import CompareResult as CompareResult
    from bugsleft.api.compare_results import ModelScore as ModelScore
    from bugsleft.api.count import CountResult as CountResult
    from bugsleft.api.count import FunctionCount as FunctionCount
    from bugsleft.api.count import ModuleCount as ModuleCount
    from bugsleft.api.count import Unread as Unread
    from bugsleft.api.count import count as count
    from bugsleft.api.dependencies import Dependencies as Dependencies
    from bugsleft.api.dependencies import dependencies as dependencies
    from bugsleft.api.explain import Explanation as Explanation
    from bugsleft.api.explain import explain as explain
    from bugsleft.api.fit import fit as fit
    from bugsleft.api.fit_results import FitResult as FitResult
    from bugsleft.api.hook import HookResult as HookResult
    from bugsleft.api.hook import ModuleOverLimit as ModuleOverLimit
    from bugsleft.api.hook import hook as hook
    from bugsleft.api.nelson import NelsonResult as NelsonResult
    from bugsleft.api.nelson import nelson as nelson
    from bugsleft.api.record import RecordedFault as RecordedFault
    from bugsleft.api.record import RecordResult as RecordResult
    from bugsleft.api.record import record as record
    from bugsleft.api.reexports import Axis as Axis
    from bugsleft.api.reexports import Curve as Curve
    from bugsleft.api.reexports import Estimate as Estimate
    from bugsleft.api.reexports import FailureData as FailureData
    from bugsleft.api.reexports import Finding as Finding
    from bugsleft.api.reexports import FiniteCurve as FiniteCurve
    from bugsleft.api.reexports import FunctionChange as FunctionChange
    from bugsleft.api.reexports import Halstead as Halstead
    from bugsleft.api.reexports import from_assembly as from_assembly
    from bugsleft.api.reexports import model_names as model_names
    from bugsleft.api.report import report as report
    from bugsleft.api.results import Check as Check
    from bugsleft.api.results import ModuleReport as ModuleReport
    from bugsleft.api.results import Report as Report
    from bugsleft.api.results import Rollup as Rollup
    from bugsleft.errors import InputError as InputError
    from bugsleft.output.document import to_json as to_json
    from bugsleft.settings import Settings as Settings
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'bugsleft' has no attribute {name!r}")
        return getattr(__import__(f"bugsleft.{_HOMES[name]}", fromlist=[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


def _is_shadowed(name: str) -> bool:
    """Whether `import name` would find someone else's module in place of our sibling package."""
    ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), name)
    if name in sys.modules:
        return getattr(sys.modules[name], "__path__", None) != [ours]
    places = (os.path.join(os.path.abspath(folder), name) for folder in sys.path)
    return any(place != ours and (os.path.isdir(place) or os.path.isfile(f"{place}.py")) for place in places)


if any(map(_is_shadowed, ("analyzer", "estimators", "hooks"))):
    __import__("bugsleft._own")

"""Public names from the sibling packages, which only a bugsleft module can import safely (see `_own`)."""

from estimators.estimate import Estimate
from estimators.failures import FailureData
from estimators.growth import Axis, Curve, FiniteCurve, model_names
from estimators.halstead import Halstead, from_assembly
from hooks.commit import FunctionChange
from hooks.gate import Finding

__all__ = [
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
]

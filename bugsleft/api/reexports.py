"""Public names from the sibling packages, which only a bugsleft module can import safely (see `_own`)."""

from estimators.estimate import Estimate as Estimate
from estimators.failures import FailureData as FailureData
from estimators.growth import Axis as Axis
from estimators.growth import Curve as Curve
from estimators.growth import FiniteCurve as FiniteCurve
from estimators.growth import model_names as model_names
from estimators.halstead import Halstead as Halstead
from estimators.halstead import from_assembly as from_assembly
from hooks.commit import FunctionChange as FunctionChange
from hooks.gate import Finding as Finding

"""Choose the method that suits the evidence."""

from bugsleft.assessment import by_test_time
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.evidence import Evidence, KnownDefects
from bugsleft.assessment.result import Assessment
from bugsleft.assessment.sizes import Sizes
from bugsleft.step_options import EstimateOptions


def assess(
    sizes: Sizes, e0_setting: E0Setting, evidence: Evidence, known: KnownDefects, options: EstimateOptions
) -> Assessment:
    """Fixes in git are on the clock of each line's age; any other record is on one clock for all the code."""
    if evidence.history:
        from bugsleft.assessment import by_code_age

        return by_code_age.assess(sizes, e0_setting, evidence.history, evidence.changes, known, options)
    return by_test_time.assess(sizes, e0_setting, evidence, known, options)

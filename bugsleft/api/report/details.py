"""A module's functions and fixes, with radon's complexity."""

from collections.abc import Sequence

from bugsleft.api.report.results import FunctionShare, ModuleDetails
from bugsleft.api.report.where_to_start import priority, reason
from bugsleft.assessment.complexity import complexity_of
from bugsleft.assessment.measuring import Progress
from bugsleft.assessment.result import ModuleBasis
from bugsleft.assessment.sizes import ModuleSize
from bugsleft.step_options import SourceScope


def details_of(
    source: SourceScope, modules: Sequence[tuple[ModuleSize, ModuleBasis]], progress: Progress | None = None
) -> dict[str, ModuleDetails]:
    """For each of the modules that was counted here."""
    counted = [(size.counted, basis) for size, basis in modules if size.counted]
    complexities = complexity_of(source, [each.module for each, _ in counted], progress=progress)
    details = {}
    for module, basis in counted:
        radon, length = complexities[module.module], module.operators + module.operands
        cyclomatic = {each.line: each.cyclomatic for each in radon.functions}
        pairs = sorted(
            zip(module.functions, basis.functions, strict=True),
            key=lambda pair: priority(pair[1]),
            reverse=True,
        )
        functions = tuple(
            FunctionShare(
                name=each.name,
                line=each.line,
                volume=count.volume,
                share=(count.operators + count.operands) / length if length else 0.0,
                complexity=cyclomatic.get(each.line),
                end_line=each.end_line,
                residual=each.residual,
                fixes=tuple(fix.commit for fix in each.fixes),
                untested=each.untested,
                reason=reason(each),
            )
            for count, each in pairs
        )
        details[module.module] = ModuleDetails(
            radon.cyclomatic, radon.maintainability, functions, basis.fixes
        )
    return details

"""Where in a module its volume lies, and how tangled it is."""

from collections.abc import Sequence

from bugsleft.api.report.results import FunctionShare, ModuleDetails
from bugsleft.assessment.complexity import complexity_of
from bugsleft.assessment.measuring import Progress
from bugsleft.assessment.sizes import ModuleSize
from bugsleft.step_options import SourceScope


def details_of(
    source: SourceScope, modules: Sequence[ModuleSize], progress: Progress | None = None
) -> dict[str, ModuleDetails]:
    """`modules` must have been counted with their functions."""
    complexities = complexity_of(source, [each.module for each in modules], progress=progress)
    details = {}
    for counted in (each.counted for each in modules if each.counted):
        radon = complexities[counted.module]
        cyclomatic = {each.line: each.cyclomatic for each in radon.functions}
        length = counted.operators + counted.operands
        functions = [
            FunctionShare(
                name=each.name,
                line=each.line,
                volume=each.volume,
                share=(each.operators + each.operands) / length if length else 0.0,
                complexity=cyclomatic.get(each.line),
            )
            for each in counted.functions
        ]
        functions.sort(key=lambda each: (-each.volume, each.line))
        details[counted.module] = ModuleDetails(radon.cyclomatic, radon.maintainability, tuple(functions))
    return details

"""`hook` for the person committing: which module, why, which functions, and what to do."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from bugsleft.api.hook.results import HookResult
from bugsleft.output.reasons import apart, functions_of, on_functions, way_forward
from bugsleft.output.terminal import paragraph, safe
from bugsleft.wording import defects, plural

if TYPE_CHECKING:
    from bugsleft.hooks.commit import ModuleOverLimit


def render(result: HookResult, quiet: bool = False) -> str:
    lines = list(map(safe, _verdict(result))) if result.modules or result.findings else []
    rules = {each.rule for each in result.findings} | {
        "module-residual" for each in result.modules if each.blocks
    }
    if rules:
        lines += (
            "",
            *(
                safe(each) if each[0] == " " else paragraph(each)
                for each in way_forward(rules, result.ceilings)
            ),
        )
    elif result.passed and not lines and not quiet:
        left_out = f"; {plural(result.left_out, 'other file')} left out" if result.left_out else ""
        lines.append(f"{plural(result.checked, 'module')} checked, none over the limit{left_out}.")
    return "\n".join([*lines, *map(safe, (*result.notices, *result.notes))])


def _verdict(result: HookResult) -> Iterator[str]:
    for rule, module, _, figure, limit, *_ in result.findings:
        amount = f"{apart(figure, limit)} defects"
        state = (
            f"the project has {amount} left"
            if rule == "total-residual"
            else f"{module or 'this change'} adds {amount}"
        )
        yield f"Blocked: {state}, over the limit of {limit:g}."
    on_all = on_functions(functions_of(result.comparison, {each.module for each in result.findings}))
    yield from (f"  {line}" for line in on_all)
    for over in result.modules:
        measure = "predicted defects" if over.measure == "predicted" else "defects left"
        yield f"{over.module}: {apart(over.figure, over.limit)} {measure}, over the limit of {over.limit:g}"
        yield f"  {'Blocked' if over.blocks else 'Allowed'}: {_reason(over)}."
        if over.found and over.figure > over.predicted:
            record = f"{plural(over.found, 'defect')} on record"
            yield f"  Its size predicts {defects(over.predicted)}; {record} raised that."
        shown = (each for each in over.functions if (over.blocks or each.growth) and not result.findings)
        yield from (f"  {line}" for line in on_functions((over.module, each) for each in shown))


def _reason(module: "ModuleOverLimit") -> str:
    before, tolerance = module.before, module.tolerance
    if tolerance is None:
        return "in strict mode the limit alone decides"
    growth = module.figure - (before or 0.0)
    if not module.blocks and (before is None or growth > tolerance):
        return "the change is too small to stop"
    if before is None:
        return "the module is new"
    if module.status == "new":
        return f"this commit takes it over the limit, from {apart(before, module.limit)}"
    if growth < 5e-6:
        return "its code was there already, and has not grown"
    if before <= module.limit:
        return f"this commit adds only {apart(growth, 0)} in new code"
    verdict = "more than" if module.blocks else "within"
    amount = apart(growth, tolerance if module.blocks else 0)
    return f"it was over already, and grew by {amount}, {verdict} the tolerance of {tolerance:g}"

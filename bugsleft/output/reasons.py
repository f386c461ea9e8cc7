"""Why a change is stopped, and the way forward, in the same words for the hook and the gate."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from bugsleft.analyzer.languages.registry import language_of
from bugsleft.wording import plural

if TYPE_CHECKING:
    from bugsleft.hooks.cost import Comparison, FunctionChange

_FUNCTIONS_SHOWN, _FIXES_SHOWN, _COMMENTS_SHOWN = 4, 2, 5

OUTGROWN = (
    "A growing project outgrows any limit on its total. To limit each change instead, delete max-residual "
    "from the settings, and run `bugsleft init` and `bugsleft check --update-baseline`. Before a release, "
    "you can still give --max-residual as a flag."
)


def functions_of(
    comparison: "Comparison | None", modules: Collection[str | None]
) -> list[tuple[str, "FunctionChange"]]:
    """Those that the change wrote in, most growth first. None among the `modules` stands for them all."""
    changes = (
        each
        for each in (comparison.changes if comparison else ())
        if None in modules or each.module in modules
    )
    return sorted(
        ((each.module, f) for each in changes for f in each.functions), key=lambda each: -each[1].growth
    )


def on_functions(functions: Iterable[tuple[str, "FunctionChange"]]) -> Iterator[str]:
    """The functions that grew most, then others that were fixed recently. Fixes are indented."""
    functions = list(functions)
    grown = [each for each in functions if each[1].growth]
    shown = (grown or functions)[:_FUNCTIONS_SHOWN]
    shown += [each for each in functions if each[1].fixes and each not in shown][:_FIXES_SHOWN]
    for module, (name, line, defects, growth, fixes) in shown:
        if growth in (0, defects):
            yield f"{module}:{line}: {name} {'is new, with' if growth else 'holds'} {apart(defects, 0)}"
        else:
            yield f"{module}:{line}: {name} grew by {apart(growth, 0)} to {apart(defects, 0)}"
        yield from (
            f"  fixed on {fix.date}: {fix.subject} ({fix.commit[:10]})" for fix in fixes[:_FIXES_SHOWN]
        )
    if others := sum(each not in shown for each in grown):
        yield f"... and {plural(others, 'more function')}."


def way_forward(rules: Collection[str], ceilings: Mapping[str, int]) -> Iterator[str]:
    """Sentences for the `rules` that are broken. The comments to paste are indented."""
    if {"large-change", "added-defects"}.intersection(rules):
        yield "Split the change into smaller ones, or give these functions a close review and tests."
    elif "module-residual" in rules:
        yield "Put the new code in another module, or simplify it."
    if ceilings:
        yield f"To accept the code as it is, add {'a comment' if len(ceilings) == 1 else 'comments'}:"
    for module, ceiling in list(ceilings.items())[:_COMMENTS_SHOWN]:
        mark = language.line_comment if (language := language_of(module)) else "#"
        yield f"  in {module}: {mark} bugsleft: max-defects={ceiling}"
    if len(ceilings) > _COMMENTS_SHOWN:
        yield f"  ... and {len(ceilings) - _COMMENTS_SHOWN} more, which --format json lists as `ceilings`."
    if "total-residual" in rules:
        yield OUTGROWN


def apart(value: float, other: float) -> str:
    """With as many decimals as it takes not to read as equal to `other`."""
    places = next((places for places in range(1, 6) if round(value, places) != round(other, places)), 1)
    return f"{value:,.{places}f}"

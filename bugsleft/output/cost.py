"""What a change costs, as the text and the Markdown tell it."""

import re
from collections.abc import Iterator

from bugsleft.hooks.cost import Comparison
from bugsleft.output.terminal import TextTable, paragraph, table
from bugsleft.wording import defects, plural

_ROWS_ON_A_SCREEN = 8
# Less than this rounds to nothing.
_VISIBLE = 0.005


def headline(comparison: Comparison, now: float) -> str:
    """`now` is the project's expected residual."""
    return " ".join(_sentences(comparison, now))


def _sentences(comparison: Comparison, now: float) -> Iterator[str]:
    subject, then = "this change" if comparison.revision else "the code", comparison.total
    adds = "no" if comparison.adds < _VISIBLE else amount(comparison.adds)
    removes = amount(comparison.removes)
    yield f"Since {revision_name(comparison)}, {subject} adds {adds} defects and removes {removes}."
    if max(comparison.adds, comparison.removes) >= _VISIBLE:
        yield f"Defects left went from {defects(then)} to {defects(now)} ({now - then:+z,.1f})."
    if (risk := comparison.risk) and risk.fixes:
        chance = f"{min(risk.chance, 0.99):.0%}" if risk.chance >= 0.01 else "less than 1%"
        yield f"It is {chance} likely to need a fix within two years{_rank(risk.riskier_than)}."


def _rank(share: float | None) -> str:
    if share is None:
        return ""
    if share < 0.5:
        return f"; safer than {min(int(10 - share * 10), 9)} in 10 changes here"
    return f"; riskier than {'19 in 20' if share >= 0.95 else f'{int(share * 10)} in 10'} changes here"


def by_module(comparison: Comparison, most_rows: int) -> tuple[TextTable, str]:
    """The modules that changed most, and a sentence on the others."""
    shown = [each for each in comparison.changes[:most_rows] if abs(each.change) >= _VISIBLE]
    rows = [
        (
            name,
            "new" if before is None else defects(before),
            "gone" if now is None else defects(now),
            f"{'+' if change > 0 else '-'}{amount(abs(change))}",
        )
        for name, before, now, change, _ in shown
    ]
    others = sum(bool(each.change) for each in comparison.changes) - len(shown)
    rest = f"{plural(others, 'more module')} changed by less." if rows and others else ""
    return TextTable(("Module", "Before", "Now", "Change"), rows, "<>>>"), rest


def as_text(comparison: Comparison, now: float) -> str:
    changes, rest = by_module(comparison, _ROWS_ON_A_SCREEN)
    lines = table(*changes).split("\n") if changes.rows else []
    sentences = _sentences(comparison, now)
    return "\n".join([*map(paragraph, sentences), *(f"  {line}" for line in (*lines, rest) if line)])


def amount(value: float) -> str:
    """Most changes are worth a fraction of a defect."""
    return "none" if value < _VISIBLE else f"{value:.2f}" if value < 0.995 else defects(value)


def revision_name(comparison: Comparison) -> str:
    """A full hash, as CI gives it, is cut as git would cut it."""
    return re.sub(r"^([0-9a-f]{10})[0-9a-f]{30,}", r"\1", comparison.against)

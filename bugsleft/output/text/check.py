"""`check` for people: what the change costs, the verdict, then each limit."""

from bugsleft.api.report.results import Check
from bugsleft.hooks.limits import SMALL_CHANGE
from bugsleft.output import cost
from bugsleft.output.findings import cures, failing, reasons, sentence, state, subject
from bugsleft.output.terminal import paragraph, safe
from bugsleft.output.text.report import notes
from bugsleft.wording import plural


def render(result: Check, verbose: bool = False) -> str:
    unassessed = [result.unassessed.summary] if result.unassessed else []
    broken, comparison = failing(result), result.comparison
    lines = [sentence(finding, result) for finding in broken]
    lines += (f"  {line}" for line in reasons(result))
    troubled = {finding.rule for finding in result.findings if finding.status != "exempt"}
    lines += [
        f"{subject(each)} {state(each.rule, each.figure, result)}, within the limit of "
        f"{each.limit:,.10g}{'; no module comes closer' if each.module else ''}."
        for each in result.limits
        if each.rule not in troubled
    ]
    if any(each.rule == "large-change" and not each.fails for each in result.findings):
        lines.append(f"The change is over its limit, but writes under {SMALL_CHANGE} lines: accepted.")
    elif accepted := sum(finding.status == "accepted" for finding in result.findings):
        against = cost.revision_name(comparison) if comparison else "the baseline"
        lines.append(
            f"{plural(accepted, 'figure')} over a limit, but little worse than in {against}: accepted."
        )
    if exempt := sum(finding.status == "exempt" for finding in result.findings):
        lines.append(f"{plural(exempt, 'module')} over the limit, but exempt by a comment.")
    lines = [
        _verdict(result),
        *(f"  {safe(line)}" for line in (*lines, *(comparison.notices if comparison else ()))),
        "",
    ]
    lines += (
        safe(each) if each[0] == " " else paragraph(each)
        for each in (result.basis, *unassessed, *notes(result, verbose), *cures(result))
    )
    if comparison and comparison.revision:
        lines[:0] = cost.as_text(comparison, result.total.residual.value), ""
    return "\n".join(lines)


def _verdict(result: Check) -> str:
    parts = [f"{plural(len(broken), 'limit')} broken"] if (broken := failing(result)) else []
    parts += [f"{plural(len(result.errors), 'file')} could not be read"] if result.errors else []
    return f"Failed: {' and '.join(parts)}." if parts else "Passed."

"""`calibrate` for people: E0, predicted beside known, and whether calibrating helped."""

from bugsleft.api.calibrate import CalibrationResult
from bugsleft.output.terminal import paragraph, table
from bugsleft.wording import defects, number, percent, plural, span

ROWS_ON_A_SCREEN = 12


def render(result: CalibrationResult, everything: bool = False) -> str:
    size = "bits of code" if result.formula == "volume" else "units of effort^(2/3)"
    answer = (
        f"E0 = {number(result.e0.value)} ({percent(result.level)} likely: {span(result.e0)}): "
        f"one defect per that many {size}, "
        f"from {plural(sum(each.defects for each in result.modules), 'defect')} "
        f"in {plural(len(result.modules), 'module')}."
    )
    shown = result.modules if everything else result.modules[:ROWS_ON_A_SCREEN]
    rows = [
        (each.module, number(each.volume), defects(each.predicted), number(each.defects)) for each in shown
    ]
    listing = table(("Module", "Volume", "Predicted", "Known"), rows, "<>>>")
    if hidden := len(result.modules) - len(shown):
        listing += f"\n... and {hidden:,} smaller; --all lists them."
    closing = [_trial(result), *result.notes]
    if result.unknown:
        closing.append(f"{plural(result.unknown, 'module')} with no known figure took no part.")
    closing.append(f"Saved in {result.saved}: commit it." if result.saved else "Not saved; --save stores it.")
    return "\n\n".join([paragraph(answer), listing, "\n".join(map(paragraph, closing))])


def _trial(result: CalibrationResult) -> str:
    if result.leave_one_out is None:
        return "One module cannot show how well this E0 predicts another."
    calibrated, default = result.leave_one_out
    return (
        f"Leaving each module out in turn, this E0 misses it by {number(calibrated)} defects on average, and "
        f"E0 = 3000 by {number(default)}.{'' if calibrated < default else ' Calibrating does not help here.'}"
    )

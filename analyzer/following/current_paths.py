"""Where the code that each edit worked on is today."""

from collections import Counter

from bugsleft.analyzer.following.line_origins import LineOrigins
from bugsleft.analyzer.following.lines import EDIT_SHIFT, HEAVIEST


def current_paths(ledger: LineOrigins) -> list[str]:
    """For each edit, the file with most of the lines that it wrote; else that of the edit that replaced them.

    An edit that wrote nothing goes with its file. Code that is gone stays with its last file's name.
    """
    surviving = _largest_holders(ledger)
    homes = [""] * len(ledger.edits)
    later_name: dict[str, str] = {}
    moves = list(ledger.moves)
    for edit in reversed(range(len(homes))):
        landing, path, _ = ledger.edits[edit]
        while moves and moves[-1].landing > landing:
            # One landing may swap two names, so its moves are followed together.
            together, when = {}, moves[-1].landing
            while moves and moves[-1].landing == when:
                _, old, new = moves.pop()
                together[old] = later_name.get(new, new)
            later_name |= together
        heir = ledger.heirs.get(edit)
        homes[edit] = surviving.get(edit) or (homes[heir] if heir else later_name.get(path, path))
    return homes


def _largest_holders(ledger: LineOrigins) -> dict[int, str]:
    largest: dict[int, tuple[int, str]] = {}
    for path, lines in ledger.files.items():
        held = Counter[int]()
        for line, number in Counter(lines).items():
            held[line >> EDIT_SHIFT] += number * (line & HEAVIEST)
        for edit, weight in held.items():
            if weight and (weight, path) > largest.get(edit, (0, "")):
                largest[edit] = weight, path
    return {edit: path for edit, (_, path) in largest.items()}

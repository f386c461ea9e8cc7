"""Source whose volume is known by hand."""

import math


def code(lines, name="work"):
    """One function, with 3 + 3 * lines operators and operands, and a vocabulary of 5."""
    return f"def {name}(a):\n" + "    a += 1\n" * lines


def predicted(lines):
    """With E0 = 70."""
    return (3 + 3 * lines) * math.log2(5) / 70

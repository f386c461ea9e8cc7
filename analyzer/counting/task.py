"""What is asked about each file, and what comes back."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

Figures = dict[str, Any]
# The figures; or why there are none; or None for a notebook in another language.
Outcome = Figures | str | None
Receiver = Callable[[str, Outcome], None]


class Task(NamedTuple):
    """`functions` asks for each function's counts. `sizes` adds the size of each line and function."""

    metric: Literal["full", "radon", "complexity"]
    engine: Literal["auto", "libcst"] = "auto"
    functions: bool = False
    sizes: bool = False

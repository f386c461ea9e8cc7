"""What is asked about each file, and what comes back."""

from typing import Any, Literal, NamedTuple

Figures = dict[str, Any]
# The figures; or why there are none; or None for a notebook in another language.
Outcome = Figures | str | None


class Task(NamedTuple):
    metric: Literal["full", "radon", "complexity"]
    engine: Literal["auto", "libcst"] = "auto"
    functions: bool = False

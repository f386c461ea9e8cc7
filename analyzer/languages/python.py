"""Python, which has parsers of its own. What is a test depends on its packages: see files/selection.py."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bugsleft.analyzer.languages.protocol import Language

if TYPE_CHECKING:
    from bugsleft.analyzer.counting.task import Figures, MeasureRequest


class Python(Language):
    name, title, suffixes = "python", "Python", (".py", ".pyw", ".ipynb")
    line_comment, block_comment = "#", None
    generated_names = r"(?:_pb2|_pb2_grpc|\.generated|/_generated|/parsetab|/lextab)\.py$"
    manifests = ("pyproject.toml", "setup.py", "setup.cfg", "bugsleft.toml")

    def figures(self, request: "MeasureRequest", name: str, content: bytes) -> "Figures | None":
        from bugsleft.analyzer.counting.python_figures import python_figures

        return python_figures(request, name, content)

    def changes_behaviour(
        self, old: bytes, new: bytes, removed: Sequence[bytes] = (), added: Sequence[bytes] = ()
    ) -> bool:
        from bugsleft.analyzer.counting.python_edits import changes_behaviour

        return changes_behaviour(old, new, removed, added)


LANGUAGE = Python()

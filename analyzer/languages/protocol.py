"""What bugsleft must know about a language. Nothing here loads a parser."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tree_sitter import Node

    from bugsleft.analyzer.counting.task import Figures, MeasureRequest

# Names of folders that hold documentation, an environment or build output, at the top of a project.
OUTPUT_FOLDERS = frozenset(["_build", "build", "dist", "doc", "docs", "env", "venv"])
# Tests as most ecosystems name them. Benchmarks and fuzz targets are run by the same tools.
USUAL_TESTS = (
    r"(?i:/(?:(?:unit|integration|e2e)[-_]?)?tests?/|/(?:test_?data|e2e|benches|fuzz(?:ing)?)/"
    r"|/tests?_[^/]*$|[-_/](?:unit)?tests?\.\w+$)"
)


class Language:
    """One language. Patterns of names are searched for in a path that begins with `/`."""

    name: str  # As written in `--languages`.
    title: str  # As shown to people.
    suffixes: tuple[str, ...]
    line_comment = "//"
    block_comment: tuple[str, str] | None = ("/*", "*/")
    # The size of an operator or operand in the estimate, where one of Python has 1.
    token_size = 1.0
    test_names = USUAL_TESTS
    generated_names = r"\.(?:pb|gen|generated)\.\w+$"
    # Files that are never source; and folders that are none if they stand beside one of the `manifests`.
    output_names = r"(?!)"
    output_folders = OUTPUT_FOLDERS
    manifests: tuple[str, ...] = ()

    def figures(self, request: "MeasureRequest", name: str, content: bytes) -> "Figures | None":
        """A file's counts, functions, line sizes and directives. Raises Unreadable."""
        raise NotImplementedError

    def changes_behaviour(
        self, old: bytes, new: bytes, removed: Sequence[bytes] = (), added: Sequence[bytes] = ()
    ) -> bool:
        """Whether an edit can change what a file does. The lines that differ may give the answer sooner."""
        raise NotImplementedError

    def is_bundle(self, content: bytes) -> bool:
        """Whether a tool put the file together from others: minified, bundled or amalgamated."""
        return False


class Grammar(Language):
    """How to read a language's tree-sitter tree. Kinds of node are listed with spaces between them."""

    grammar: str  # The package, and the function in it that gives the grammar.
    functions: str
    closures = ""  # Functions that may have no name. Without one, they are part of the function around them.
    containers = ""  # What lends its name to the functions in it.
    branches: str  # Keywords and kinds of node. `&&`, `||` and `??` are branches in every language.
    literals: str  # Each is one operand, whatever is inside it.
    tables = ""  # Displays and declarations that may be a table of literals, alone or in a run.
    types = ""  # What only a type checker reads, in whole or in part.
    macros = ""  # Leaves whose text is code that the grammar does not parse.
    test_markers = ""  # Nodes that `starts_test` is asked about.

    def grammar_for(self, name: str, content: bytes) -> str:
        return self.grammar

    def name_node(self, node: "Node") -> "Node | None":
        """The node that names a function or a container."""
        return node.child_by_field_name("name")

    def owner_node(self, function: "Node") -> "Node | None":
        """The node that names the type of a method that is written outside that type."""
        return None

    def type_parts(self, node: "Node") -> "list[Node]":
        """The parts of one of the `types` that only a type checker reads."""
        return [node]

    def starts_test(self, marker: "Node") -> bool:
        """Whether what follows the marker is a test inside a source file."""
        return False

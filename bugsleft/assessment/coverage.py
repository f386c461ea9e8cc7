"""Read a coverage report, and check that it was made from today's source."""

from collections.abc import Mapping
from pathlib import Path

from bugsleft.analyzer.suffixes import is_notebook
from bugsleft.assessment.measuring import tree_of
from bugsleft.assessment.sizes import ModuleSize, Sizes
from bugsleft.records.coverage import LineCoverage, read_coverage
from bugsleft.remarks import Remarks, joined, warning
from bugsleft.step_options import SourceScope
from bugsleft.wording import listed


def coverage_of(file: Path, source: SourceScope, sizes: Sizes) -> tuple[Mapping[str, LineCoverage], Remarks]:
    read = read_coverage(file, sizes.names, source.root)
    counted = {each.module: each for each in sizes.modules if each.counted and not is_notebook(each.module)}
    stale = [
        name
        for name, content in tree_of(source).read(sorted(counted.keys() & read.content.keys()))
        if isinstance(content, bytes) and not _fits(read.content[name], counted[name], content)
    ]
    if not stale:
        return read.content, read.remarks
    return read.content, joined(
        read.remarks,
        warning(
            f"{file} does not fit today's source of {listed(stale)}, so the untested figures there may be "
            "wrong. Run the tests again to write a new report."
        ),
    )


def _fits(coverage: LineCoverage, module: ModuleSize, content: bytes) -> bool:
    """Tools for other languages may name any line. Those for Python name code, and all of it."""
    lines, reported = content.split(b"\n"), coverage.run | coverage.missed
    if max(reported, default=0) > len(lines):
        return False
    if not module.module.endswith(".py") or not any(module.line_sizes):
        return True
    if any(lines[number - 1].lstrip()[:1] in (b"", b"#") for number in reported if number > 1):
        return False
    # A function after the last line that the report knows was added since, unless it is excluded.
    last = max(reported, default=0)
    is_added = any(each.line > last and each.size and not _is_inner(each.name) for each in module.functions)
    return not is_added or b"no cover" in content


def _is_inner(name: str) -> bool:
    return "." in name

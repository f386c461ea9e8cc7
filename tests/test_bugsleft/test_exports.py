import ast
import subprocess
import sys
from pathlib import Path

import pytest

import bugsleft


def test_type_checkers_see_the_names_that_load():
    tree = ast.parse(Path(bugsleft.__file__).read_text())
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    declared = {alias.asname: node.module for node in imports for alias in node.names}
    assert sorted(declared) == sorted([*bugsleft.__all__, "__version__"])
    for name, module in declared.items():
        assert getattr(bugsleft, name) is getattr(sys.modules[module], name)


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="reprot"):
        bugsleft.reprot  # noqa: B018


def test_the_hook_loads_nothing_heavy():
    program = "import sys; from bugsleft import hook; print({'numpy', 'scipy', 'libcst'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"

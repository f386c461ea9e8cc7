"""Our sibling packages under private names, for a process in which their own names are taken.

A project may have its own `hooks`, `analyzer` or `estimators`. Once this module is imported, every
`from hooks.x import y` inside bugsleft loads `bugsleft._own.hooks.x`. The project's modules are never
imported by us, and its own imports of them still work.
"""

import builtins
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader

TYPE_CHECKING = False  # `typing` could itself be shadowed at this point.
if TYPE_CHECKING:
    from collections.abc import Sequence
    from types import ModuleType
    from typing import Any

__path__ = [os.path.dirname(os.path.dirname(__file__))]


def _import(
    name: str, scope: "Any" = None, local: "Any" = None, names: "Sequence[str]" = (), level: int = 0
) -> "ModuleType":
    if not level and name.partition(".")[0] in ("analyzer", "estimators", "hooks"):
        name = f"{__name__}.{name}"
    return builtins.__import__(name, scope, local, names, level)


class _Loader(SourceFileLoader):
    def exec_module(self, module: "ModuleType") -> None:
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import}
        super().exec_module(module)


class _Finder:
    def find_spec(
        self, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith("bugsleft.") else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())

"""Whether a folder holds copies of other projects' code."""

import os
import re
from itertools import islice

from bugsleft.analyzer.files.sources import Tree, files_under

_ALWAYS = {"_vendor", "_vendors", "_vendored", "vendored", "_extern", "_external", "_bundled", "_third_party"}
# A shop has vendors too, and an insurer third parties, so what is in these decides.
_USUALLY = {"vendor", "extern", "externals", "third_party", "thirdparty", "3rdparty", "3rd_party"}
_SOMETIMES = {"vendors", "external", "bundled", "deps"}

_SIGN_OF_A_COPY = (
    r"(?i)/(?:[\w-]+[.-])?(?:licen[cs]e|copying)(?![^/]*\.py)[^/]*$|/vendor\.txt$|\.(?:dist|egg)-info/"
)
_PARTS_OF_AN_APPLICATION = (
    *("admin", "apps", "controllers", "crud", "forms", "models", "repository", "router", "routes", "schemas"),
    *("serializers", "service", "services", "tasks", "urls", "views"),
)
_IMPORT = r"(?m)^[ \t]*(?:from[ \t]+([\w.]+)[ \t]+import[ \t(]+(\w*)|import[ \t]+([\w.]+))"
_FOLDERS_SAMPLED, _MODULES_SAMPLED = 50, 20
# A copy is patched to use its host now and then; a part of the project does so all over.
_SHARE_THAT_USES_THE_PROJECT = 0.2


def is_vendored(folder: str, tree: Tree) -> bool:
    """A folder that `tree` lacks, as one from the past, is judged by its name."""
    name = folder.rpartition("/")[2].lower().replace("-", "_")
    if name in _ALWAYS or name.startswith(("vendored_", "_vendored_")):
        return True
    if name not in _USUALLY and name not in _SOMETIMES:
        return False
    files = list(files_under(tree, folder, _FOLDERS_SAMPLED))
    modules = [file for file in files if file.endswith(".py")]
    if any(f"{folder}/{part}.py" in modules for part in _PARTS_OF_AN_APPLICATION):
        return False
    if any(re.search(_SIGN_OF_A_COPY, file[len(folder) :]) for file in files):
        return True
    holds_only_packages = bool(modules) and all(file.count("/") > folder.count("/") + 1 for file in modules)
    return (name in _USUALLY or holds_only_packages) and not _uses_the_project(folder, modules, tree)


def _uses_the_project(folder: str, modules: list[str], tree: Tree) -> bool:
    sample = islice((file for file in modules if not file.endswith("/__init__.py")), _MODULES_SAMPLED)
    uses = []
    for module, content in tree.read(sample):
        statements = re.findall(_IMPORT, os.fsdecode(content))
        imports = {plain or f"{origin.removesuffix('.')}.{name}" for origin, name, plain in statements}
        uses.append(any(_leads_to_the_project(each, module, folder, tree) for each in imports))
    return any(uses) and sum(uses) >= _SHARE_THAT_USES_THE_PROJECT * len(uses)


def _leads_to_the_project(imported: str, module: str, folder: str, tree: Tree) -> bool:
    *above, last = folder.split("/")
    parts = imported.lstrip(".").split(".")
    if last in parts:
        return False
    if imported.startswith("."):
        return len(imported) - len(imported.lstrip(".")) > module.count("/") - len(above)
    places = ["src/", *("".join(f"{part}/" for part in above[:depth]) for depth in range(len(above) + 1))]
    return any(
        tree.kind(place + parts[0]) == "folder" or tree.exists(f"{place}{parts[0]}.py")
        for place in places
        if not (place and tree.exists(f"{place}__init__.py"))
    )

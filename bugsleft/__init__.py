"""How many defects are left in each module, and how sure is that?

What this package exports is the whole public API. Names load on first use, so the hook starts quickly.
"""

import os
import sys

__version__ = "0.1.0"


def _is_shadowed(name: str) -> bool:
    """Whether `import name` would find someone else's module in place of our sibling package."""
    ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), name)
    if name in sys.modules:
        return getattr(sys.modules[name], "__path__", None) != [ours]
    places = (os.path.join(os.path.abspath(folder), name) for folder in sys.path)
    return any(place != ours and (os.path.isdir(place) or os.path.isfile(f"{place}.py")) for place in places)


if any(map(_is_shadowed, ("analyzer", "estimators", "hooks"))):
    __import__("bugsleft._own")

"""`typing.NamedTuple`, with classes that are defined several times as quickly.

The standard one compiles a function for each class. A hook run defines 80, and would spend a tenth of its
time on that. Here all classes of one length share the compiled code. Type checkers see the standard one.
"""

from collections import namedtuple
from functools import cache
from types import FunctionType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import NamedTuple as NamedTuple
else:

    @cache
    def _standard(length):
        return namedtuple("Standard", [f"field{at}" for at in range(length)])

    class _Builder(type):
        def __new__(cls, name, bases, body):
            if not any(base is tuple or base is NamedTuple for base in bases):  # A subclass adds no fields.
                return super().__new__(cls, name, bases, body)
            made = super().__new__(cls, name, bases, body | {"__slots__": ()})
            made._fields = made.__match_args__ = fields = tuple(made.__annotations__)
            made._field_defaults = {field: body[field] for field in fields if field in body}
            standard = _standard(len(fields))
            for field, its_name in zip(fields, standard._fields, strict=True):
                setattr(made, field, getattr(standard, its_name))
            new, defaults = standard.__new__, tuple(made._field_defaults.values())
            code = new.__code__.replace(co_varnames=("_cls", *fields), co_qualname=f"{name}.__new__")
            made.__new__ = FunctionType(code, new.__globals__, "__new__", defaults)
            made.__new__.__annotations__, made._make = made.__annotations__, vars(standard)["_make"]
            return made

    class NamedTuple(tuple, metaclass=_Builder):
        def _replace(self, /, **changes):
            result = tuple.__new__(type(self), map(changes.pop, self._fields, self))
            if changes:
                raise ValueError(f"Got unexpected field names: {list(changes)!r}")
            return result

        __replace__ = _replace

        def _asdict(self):
            return dict(zip(self._fields, self, strict=True))

        def __repr__(self):
            return f"{type(self).__name__}({', '.join(map('{}={!r}'.format, self._fields, self))})"

        def __getnewargs__(self):
            return tuple(self)

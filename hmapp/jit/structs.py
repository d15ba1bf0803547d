"""Workspaces that Python builds and owns, and that kernels take as one pointer.

numba's own containers count references on every call and field access, and each needs a compiled
constructor. A `Struct` is a ctypes block instead, which kernels read and write in place.
"""

import ctypes
from typing import Any, ClassVar, Self, dataclass_transform

from hmapp.jit.arrays import ArrayKind, kind_of
from hmapp.jit.interpreted import INTERPRETED, widened

SCALARS: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}

_CACHE_LINE = 64
start_of = (ctypes.c_char * 0).from_buffer  # four times as quick as NumPy's own `ctypes.data`


@dataclass_transform(kw_only_default=True)
class Struct:
    """Subclasses list their fields as annotations: scalars, arrays, tables and other structs.

    Kernels may assign to scalar fields only. Python may assign to any field between calls.
    """

    _layout: ClassVar[type[ctypes.Structure]]
    _kinds: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls._kinds = {name: kind_of(kind) for name, kind in cls.__annotations__.items()}
        cls._defaults = {name: vars(cls)[name] for name in cls._kinds if name in vars(cls)}
        fields = [(name, _storage(kind)) for name, kind in cls._kinds.items()]
        fields.append(("_apart", ctypes.c_char * _CACHE_LINE))  # from other threads' structs
        cls._layout = type(cls.__name__, (ctypes.Structure,), {"_fields_": fields})
        for name, kind in cls._kinds.items():
            setattr(cls, name, _scalar(name) if kind in SCALARS else _reference(name, kind))

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        if mismatched := values.keys() ^ self._kinds.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown {sorted(mismatched)}")
        self._block = self._layout()
        self._address = ctypes.addressof(self._block)
        self._owned: dict[str, Any] = {}
        for name, value in values.items():
            setattr(self, name, value)

    def but(self, **changes: Any) -> Self:
        """A copy with these fields changed, which shares the other arrays."""
        return type(self)(**{name: getattr(self, name) for name in self._kinds} | changes)


def _storage(kind: Any) -> Any:
    if kind in SCALARS:
        return SCALARS[kind]
    return ctypes.c_int64 * (1 + getattr(kind, "ndim", 0))  # the address, then the shape


def _scalar(name: str) -> property:
    return property(
        lambda self: getattr(self._block, name),
        lambda self, value: setattr(self._block, name, value),
    )


def _reference(name: str, kind: Any) -> property:
    def assign(self: Struct, value: Any) -> None:
        if isinstance(kind, ArrayKind):
            kind.check(name, value)
            setattr(self._block, name, (ctypes.addressof(start_of(value)), *value.shape))
        else:
            setattr(self._block, name, (address_of(name, kind, value),))
        self._owned[name] = widened(value) if INTERPRETED else value

    return property(lambda self: self._owned[name], assign)


def address_of(name: str, kind: type[Struct], value: Any) -> int:
    if type(value) is not kind:
        raise TypeError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value._address

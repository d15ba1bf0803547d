"""Workspaces that Python builds and owns, and that kernels take as one pointer.

numba's own containers count references on every call and field access, and each needs a compiled
constructor. A `Struct` is a ctypes block instead, which kernels read and write in place.

A struct allocates its own work arrays, if a field's default or value is `scratch`, `zeroed`,
`filled` or `reserved`. The type of the items is that of the field. Each dimension is a number, or
the name of a field that was given or is declared earlier: an integer, or an array for its length.

    class Tally(Struct):
        schedule: Schedule
        delays: Ints = zeroed("schedule.visits")  # one for each visit
        worst: Ints = filled(NONE, 10)
"""

import ctypes
from collections.abc import Callable
from operator import attrgetter
from struct import Struct as Packer
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

import numpy as np

from hmapp.jit.arrays import ArrayKind, kind_of, reserve
from hmapp.jit.interpreted import INTERPRETED, widened

SCALARS: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}

_CACHE_LINE = 64
start_of = (ctypes.c_char * 0).from_buffer  # four times as quick as NumPy's own `ctypes.data`


class _WorkArray(NamedTuple):
    """An array that is yet to be allocated, anew for each struct."""

    make: Callable[..., Any]  # takes a shape and a dtype
    shape: tuple[int | str, ...]

    def allocate(self, struct: "Struct", kind: ArrayKind) -> Any:
        shape = []
        for size in self.shape:
            given = attrgetter(size)(struct) if isinstance(size, str) else size
            shape.append(len(given) if isinstance(given, np.ndarray) else given)
        array = self.make(shape, kind.dtype)
        return array.view(np.recarray) if kind.dtype.names else array


def scratch(*shape: int | str) -> Any:
    """A work array that holds anything at first."""
    return _WorkArray(np.empty, shape)


def zeroed(*shape: int | str) -> Any:
    return _WorkArray(np.zeros, shape)


def filled(value: int, *shape: int | str) -> Any:
    return _WorkArray(lambda sizes, dtype: np.full(sizes, value, dtype), shape)


def reserved(*shape: int | str) -> Any:
    """A work array of zeros that takes up memory only as it is used."""
    return _WorkArray(reserve, shape)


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
            if kind in SCALARS:
                setattr(cls, name, _scalar(name))
            else:
                field = _ArrayField if isinstance(kind, ArrayKind) else _StructField
                setattr(cls, name, field(name, kind, getattr(cls._layout, name).offset))

    def __init__(self, **values: Any) -> None:
        for name, value in self._defaults.items():
            values.setdefault(name, value)
        if values.keys() != self._kinds.keys():
            mismatched = sorted(values.keys() ^ self._kinds.keys())
            raise TypeError(f"{type(self).__name__}: missing or unknown {mismatched}")
        self._block = self._layout()
        self._address = ctypes.addressof(self._block)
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


class _Reference:
    """A field that points to something, which the struct keeps alive in its `__dict__`.

    It has no `__get__`, so Python reads the field straight from there.
    """

    def __init__(self, name: str, kind: Any, offset: int) -> None:
        self.name = name
        self.kind = kind
        self.offset = offset
        self.write = Packer("q" * (1 + getattr(kind, "ndim", 0))).pack_into


class _ArrayField(_Reference):
    def __set__(self, struct: Struct, value: Any) -> None:
        if type(value) is _WorkArray:
            value = value.allocate(struct, self.kind)
        else:
            self.kind.check(self.name, value)
        self.write(struct._block, self.offset, ctypes.addressof(start_of(value)), *value.shape)
        struct.__dict__[self.name] = widened(value) if INTERPRETED else value


class _StructField(_Reference):
    def __set__(self, struct: Struct, value: Any) -> None:
        self.write(struct._block, self.offset, address_of(self.name, self.kind, value))
        struct.__dict__[self.name] = value


def address_of(name: str, kind: type[Struct], value: Any) -> int:
    if type(value) is not kind:
        raise TypeError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value._address

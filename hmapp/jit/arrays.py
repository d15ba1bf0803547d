"""Array annotations that both mypy and the kernels' compiler understand."""

import contextlib
import mmap
from typing import Annotated, Any, NamedTuple, Protocol, TypeVar, cast, get_args, get_origin

import numpy as np
from numpy.typing import DTypeLike, NDArray


class ArrayKind(NamedTuple):
    """Kernels take only arrays that are writable, and contiguous in C's order."""

    dtype: np.dtype[Any]
    ndim: int

    def check(self, name: str, value: Any) -> None:
        fits = isinstance(value, np.ndarray) and (value.dtype, value.ndim) == self
        if not (fits and value.flags.carray):
            raise TypeError(f"{name} must be a plain {self.ndim}-dimensional array of {self.dtype}")


Flags = Annotated[NDArray[np.uint8], ArrayKind(np.dtype(np.uint8), 1)]
FlagGrid = Annotated[NDArray[np.uint8], ArrayKind(np.dtype(np.uint8), 2)]
Shorts = Annotated[NDArray[np.uint16], ArrayKind(np.dtype(np.uint16), 1)]
ShortGrid = Annotated[NDArray[np.uint16], ArrayKind(np.dtype(np.uint16), 2)]
Ints = Annotated[NDArray[np.int32], ArrayKind(np.dtype(np.int32), 1)]
IntGrid = Annotated[NDArray[np.int32], ArrayKind(np.dtype(np.int32), 2)]
Longs = Annotated[NDArray[np.int64], ArrayKind(np.dtype(np.int64), 1)]
LongGrid = Annotated[NDArray[np.int64], ArrayKind(np.dtype(np.int64), 2)]
Floats = Annotated[NDArray[np.float64], ArrayKind(np.dtype(np.float64), 1)]

Long = Annotated[int, "a record field of 64 bits, where a plain int has 32"]

NONE = -1  # "no such index", in every array and field
FAR = 1 << 30  # an unreachable vertex, or a time that never comes
ENDLESS = 1 << 62  # as a limit on work

NO_INTS = np.empty(0, np.int32)  # for a field whose length is known only later

_LEAST_MAPPED = 1 << 20  # bytes
_LEAST_IN_HUGE_PAGES = 128 << 20  # each takes long to clear, which small solves would feel


class Record:
    """A row of a `Table`: subclasses list their integer fields as annotations."""


Row_co = TypeVar("Row_co", bound=Record, covariant=True)


class Table(Protocol[Row_co]):
    """A NumPy record array, typed by its rows. A row is a view: assigning to a field stores it."""

    def __getitem__(self, index: Any) -> Row_co: ...

    def __len__(self) -> int: ...


def row_dtype(row: type[Record]) -> np.dtype[Any]:
    fields = row.__annotations__.items()
    return np.dtype([(name, "i8" if kind == Long else "i4") for name, kind in fields], align=True)


def nones(shape: int | tuple[int, ...]) -> NDArray[np.int32]:
    """An array of indices that are all NONE."""
    return np.full(shape, NONE, np.int32)


def int_range(count: int) -> Ints:
    """The indices below `count`, in the 32 bits that kernels take."""
    return np.arange(count, dtype=np.int32)


def reserve(shape: int | tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that the system backs with memory only once they are used.

    malloc would recycle an earlier solve's block, clear all of it, and never give it back.
    """
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    if size < _LEAST_MAPPED:
        return np.zeros(shape, dtype)
    try:
        block = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
    except OSError as error:
        raise MemoryError(error.strerror) from None
    if size >= _LEAST_IN_HUGE_PAGES:
        with contextlib.suppress(AttributeError, OSError):  # only Linux has them
            block.madvise(mmap.MADV_HUGEPAGE)
    return np.ndarray(shape, dtype, block)


def new_table(row: type[Row_co], length: int) -> Table[Row_co]:
    return cast(Table[Row_co], reserve(length, row_dtype(row)).view(np.recarray))


def kind_of(annotation: Any) -> Any:
    """An ArrayKind, a record's dtype, a plain tuple of kinds, or else the class itself."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return parts[1]
    if origin is Table:
        return ArrayKind(row_dtype(parts[0]), 1)
    if origin is tuple:
        return tuple(map(kind_of, parts))
    is_record = isinstance(annotation, type) and issubclass(annotation, Record)
    return row_dtype(annotation) if is_record else annotation

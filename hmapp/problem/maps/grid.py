"""A four-neighbour grid. A cell is (x, y): columns from the left and rows from the top, from 0."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError

Cells = NDArray[np.int32]  # any shape whose last axis is (x, y)

STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
STATION, SHELF = 1, 2  # where goods leave a warehouse, and where they are fetched
NO_START, NO_GOAL = 4, 8  # bits: none is drawn on such a cell


def headings_of(steps: Cells) -> NDArray[np.int64]:
    """Return the place of each step in STEPS, which counts quarter turns clockwise from east."""
    return np.asarray((steps[:, None] == STEPS).all(axis=2).argmax(axis=1))


@dataclass(frozen=True, eq=False)
class Grid:
    free: NDArray[np.bool_]  # indexed [y, x]
    name: str = "grid"
    marks: NDArray[np.uint8] | None = None  # like `free`: STATION, SHELF, those bits or 0
    repeats_stops: bool = True  # whether an agent's drawn stop may be its last one again
    parking: tuple[int, ...] = ()  # the indices of the cells where robots are at home
    cell_size: float | None = None  # in metres
    caveats: tuple[str, ...] = ()  # what its source says that is left out, or in doubt
    one_way: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.free.ndim != 2 or not self.free.any():
            raise InputError(f"map {self.name} has no free cell")

    @property
    def height(self) -> int:
        return int(self.free.shape[0])

    @property
    def width(self) -> int:
        return int(self.free.shape[1])

    def contains(self, cells: Cells) -> NDArray[np.bool_]:
        x, y = cells[..., 0], cells[..., 1]
        return (x >= 0) & (x < self.width) & (y >= 0) & (y < self.height)

    def is_free(self, cells: Cells) -> NDArray[np.bool_]:
        return self.contains(cells) & self.free.take(self.index(cells), mode="clip")

    def index(self, cells: Cells) -> NDArray[np.int64]:
        """Each cell's place in reading order."""
        return cells[..., 1].astype(np.int64) * self.width + cells[..., 0]

    def places(self, indices: NDArray[np.integer]) -> Cells:
        return np.stack([indices % self.width, indices // self.width], axis=-1).astype(np.int32)

    def joins(self, before: Cells, after: Cells) -> NDArray[np.bool_]:
        """Whether each is a wait or a move. Both cells must be free."""
        return np.asarray(np.abs(after - before).sum(axis=-1) <= 1)

    @property
    def edges(self) -> NDArray[np.int32]:
        """As a graph has them."""
        index, free = np.arange(self.free.size, dtype=np.int32).reshape(self.free.shape), self.free
        found = [
            np.column_stack([index[side][free[near] & free[far]] for side in (near, far)])
            for near, far in ((np.s_[:, :-1], np.s_[:, 1:]), (np.s_[:-1], np.s_[1:]))
        ]
        edges = np.concatenate([*found, *(part[:, ::-1] for part in found)])
        return edges[np.lexsort(edges.T[::-1])]

    def show(self, cell: Cells) -> str:
        return f"({cell[0]},{cell[1]})"

    def show_index(self, index: int | np.integer) -> str:
        return f"({index % self.width},{index // self.width})"

    def describe_size(self) -> str:
        return f"{self.width} x {self.height}"

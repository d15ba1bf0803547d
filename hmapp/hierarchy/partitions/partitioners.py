"""Partitioners: the paper's rectangles, with or without its merge rules, and METIS."""

import math
import re
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.hierarchy.partitions.automatic import MANY_PIECES, automatic_colours, region_side
from hmapp.hierarchy.partitions.balanced import balanced_colours
from hmapp.hierarchy.partitions.graph_merge_rules import merge_graph_regions
from hmapp.hierarchy.partitions.merge_rules import merge_regions
from hmapp.problem.maps.areas import OverMap, connected_areas
from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context

_BANDS = re.compile(r"[1-9][0-9]{0,8}[xX][1-9][0-9]{0,8}")
_SURE_SHARE = 0.7  # of the crossings in open space; merging takes away some


class Partitioner(Protocol):
    def colour(self, instance: Instance, context: Context) -> OverMap:
        """A number from 0 up for each place. Each connected area of one number is a region."""


@dataclass(frozen=True, kw_only=True)
class RectangularPartitioner:
    """`partition` is RxC, for R bands from top to bottom and C from left to right, or auto."""

    partition: str = "auto"

    def __post_init__(self) -> None:
        if self.partition != "auto" and not _BANDS.fullmatch(str(self.partition)):
            raise InputError(
                "partition must be rows x columns of regions, such as 7x5, or auto, "
                f"not {self.partition!r}"
            )

    def colour(self, instance: Instance, context: Context) -> OverMap:
        if isinstance(graph := instance.map, Graph):
            if self.partition == "auto" or graph.coordinates is None:
                return self._balanced(instance, context)
            (rows, columns), (x, y) = self._bands(), graph.coordinates.T[:2]
            bands = _band(y, rows) * columns + _band(x, columns)
            return np.unique(bands, return_inverse=True)[1].astype(np.int32)
        if self.partition == "auto":
            return automatic_colours(instance)
        height, width = instance.grid.free.shape
        rows, columns = map(min, self._bands(), (height, width))
        row, column = np.arange(height) * rows // height, np.arange(width) * columns // width
        return np.asarray(row[:, None] * columns + column, np.int32)

    def fewest_pairs(self, instance: Instance) -> int:
        """A cautious guess at the boundary pairs, for which no partition is needed."""
        if isinstance(instance.map, Graph):
            return 0
        free = instance.grid.free
        roomy = free[1:, 1:] & free[1:, :-1] & free[:-1, 1:] & free[:-1, :-1]
        sides = [region_side(free.size, instance.agents)] * 2
        if self.partition != "auto":
            sides = [
                max(size / bands, 2) for size, bands in zip(free.shape, self._bands(), strict=True)
            ]
        cuts = sum(
            max(1 / side - 1 / size, 0) for side, size in zip(sides, free.shape, strict=True)
        )
        return int(_SURE_SHARE * cuts * np.count_nonzero(roomy))

    def _bands(self) -> tuple[int, int]:
        rows, columns = map(int, self.partition.lower().split("x"))
        return rows, columns

    def _balanced(self, instance: Instance, context: Context) -> OverMap:
        places = int(instance.map.free.sum())
        parts = round(places / region_side(places, instance.agents) ** 2)
        if self.partition != "auto":
            parts = math.prod(self._bands())
        return balanced_colours(instance.map, parts, context)


def _band(values: NDArray[np.float64], count: int) -> NDArray[np.int64]:
    shares = (values - values.min()) / (np.ptp(values) or 1)
    return np.minimum(shares * count, count - 1).astype(np.int64)


@dataclass(frozen=True, kw_only=True)
class MergedPartitioner(RectangularPartitioner):
    def colour(self, instance: Instance, context: Context) -> OverMap:
        colours = super().colour(instance, context)
        if isinstance(instance.map, Graph):
            return merge_graph_regions(instance.map, colours, context)
        is_large = self.partition == "auto" and colours.max() >= MANY_PIECES
        return merge_regions(connected_areas(instance.map, colours), context, sparingly=is_large)


@dataclass(frozen=True, kw_only=True)
class MetisPartitioner(RectangularPartitioner):
    """RxC asks for R times C parts, of any shape."""

    def colour(self, instance: Instance, context: Context) -> OverMap:
        return merge_graph_regions(instance.map, self._balanced(instance, context), context)

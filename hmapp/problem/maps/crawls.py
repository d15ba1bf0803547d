"""Edges whose speed limit is so low that it is probably a slip, such as one in the wrong unit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.graph import Graph, Map, seconds_at
from hmapp.problem.maps.stretches import find_stretches

# A crawl allows less than this share of the robots' speed, and takes at least so many seconds.
# The last metre of a docking, at 5 cm/s, is thus none.
_CRAWLING_SHARE, _LEAST_SECONDS = 0.05, 30


@dataclass(frozen=True, eq=False)
class Crawl:
    """One of the user's edges, in one direction or both."""

    rows: NDArray[np.intp]  # of its pieces in the map's `edges`
    where: str
    metres: float
    seconds: float

    @property
    def description(self) -> str:
        limit = f"is limited to {self.metres / self.seconds:.2g} m/s"
        return (
            f"the edge {self.where} {limit}, so its {self.metres:,.3g} m take {self.seconds:,.0f} s"
        )


def find_crawls(map: Map, speed: float) -> list[Crawl]:
    """Return the crawls, with the longest time first. The map must come from `with_lengths`."""
    if not isinstance(map, Graph) or map.measures is None:
        return []
    lengths, seconds = map.measures[:, 0], seconds_at(speed, map.measures)
    slow = np.flatnonzero(lengths < _CRAWLING_SHARE * speed * seconds)
    if not len(slow):
        return []
    is_added = np.arange(len(map.labels)) >= map.own_count
    stretches = find_stretches(map.edges[slow], is_added)
    order = stretches.of_edges.argsort(kind="stable")
    groups = np.split(slow[order], np.bincount(stretches.of_edges).cumsum()[:-1])
    crawls = []
    for rows, ends in zip(groups, stretches.ends.tolist(), strict=True):
        tails = [end for end in ends if end in map.edges[rows, 0]]
        one, other = (map.titles[end] for end in (ends if tails[0] == ends[0] else ends[::-1]))
        where = f"between {one} and {other}" if len(tails) > 1 else f"from {one} to {other}"
        metres, taken = (float(each[rows].sum()) / len(tails) for each in (lengths, seconds))
        if taken >= _LEAST_SECONDS:
            crawls.append(Crawl(rows, where, metres, taken))
    return sorted(crawls, key=lambda crawl: -crawl.seconds)

"""Whether the areas that two robots occupy overlap, by separating axes.

Each area is a few rectangles. A straight drive is exactly one. A curve has one for each of its
segments, and a turn one for every few degrees. These lie within the true area, so an overlap that
is found is a real one. The planner has other geometry, so that a slip in either shows.
"""

import math

from hmapp.jit.arrays import Flags, Floats, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct

SLACK = 1e-3  # metres by which bodies may overlap
_TURN_STEP = math.radians(2)  # the gaps between the corners are then under 1% of the diameter deep

# A robot is in one of these three phases at each row of the timeline, in this order. An
# *occupation* is one phase of one row, and has the number `PHASES * row + phase`.
STANDS, TURNS, DRIVES = range(PHASES := 3)


class Sites(Struct):
    """The places and edges that robots use, as straight segments. A place is one of no length."""

    tails: Ints  # for each site, its two vertices, which are the same for a place
    heads: Ints
    firsts: Ints  # for each site and one more, where its segments begin
    # For each site, the box around the centres that a robot has on it:
    left: Floats
    right: Floats
    low: Floats
    high: Floats
    # For each segment:
    owners: Ints  # its site
    x: Floats  # its middle
    y: Floats
    z: Floats
    cosines: Floats  # of its heading
    sines: Floats
    reaches: Floats  # half its length
    rises: Floats  # half its difference in height


class Bodies(Struct):
    """Where the robots are, and how they point. The arrays have an entry for each row."""

    sites: Sites
    half_length: float
    half_width: float
    radius: float
    places: Ints  # the site on which it stands
    edges: Ints  # the site on which it drives off, or NONE
    headings: Floats  # in radians, as it arrives; NaN if it never moves
    angles: Floats  # by which it turns, with a sign


@kernel
def mark_tight_sites(sites: Sites, radius: float, order: Ints, is_tight: Flags) -> None:
    """Mark each site on which a robot may touch one on a site that shares no vertex with it.

    `order` has the segments, sorted by the left of their sites' boxes.
    """
    for rank in range(len(order)):
        one = order[rank]
        site = sites.owners[one]
        for later in range(rank + 1, len(order)):
            other = order[later]
            far = sites.owners[other]
            if sites.left[far] >= sites.right[site] + 2 * radius:
                break
            if (is_tight[site] and is_tight[far]) or not _are_boxes_near(sites, site, far, radius):
                continue
            tail, head = sites.tails[site], sites.heads[site]
            if tail == sites.tails[far] or tail == sites.heads[far]:
                continue
            if head == sites.tails[far] or head == sites.heads[far]:
                continue
            if _do_overlap(_around(sites, one, radius), _around(sites, other, radius)):
                is_tight[site] = is_tight[far] = True


# Its centre's x and y, the cosine and sine of its heading, and half its length and width.
Rectangle = tuple[float, float, float, float, float, float]


@kernel
def _around(sites: Sites, segment: int, radius: float) -> Rectangle:
    """Return a rectangle that holds a robot on the segment, whichever way it points."""
    x, y, reach = sites.x[segment], sites.y[segment], sites.reaches[segment]
    return x, y, sites.cosines[segment], sites.sines[segment], reach + radius, radius


@kernel
def _are_boxes_near(sites: Sites, one: int, other: int, radius: float) -> bool:
    across = max(sites.left[one] - sites.right[other], sites.left[other] - sites.right[one], 0.0)
    up = max(sites.low[one] - sites.high[other], sites.low[other] - sites.high[one], 0.0)
    return across * across + up * up < 4 * radius * radius


@kernel
def site_of(bodies: Bodies, occupation: int) -> int:
    row, phase = divmod(occupation, PHASES)
    return bodies.edges[row] if phase == DRIVES else bodies.places[row]


@kernel
def do_touch(bodies: Bodies, one: int, other: int) -> bool:
    """Whether the areas of two occupations overlap by more than the slack."""
    sites, radius = bodies.sites, bodies.radius
    site, far = site_of(bodies, one), site_of(bodies, other)
    if not _are_boxes_near(sites, site, far, radius):
        return False
    for segment in range(sites.firsts[site], sites.firsts[site + 1]):
        for beyond in range(sites.firsts[far], sites.firsts[far + 1]):
            apart = abs(sites.z[segment] - sites.z[beyond])
            if apart + sites.rises[segment] + sites.rises[beyond] > 2 * radius - SLACK:
                continue
            for step in range(_steps(bodies, one) + 1):
                rectangle = _rectangle(bodies, one, segment, step)
                if not _do_overlap(rectangle, _around(sites, beyond, radius)):
                    continue
                for other_step in range(_steps(bodies, other) + 1):
                    if _do_overlap(rectangle, _rectangle(bodies, other, beyond, other_step)):
                        return True
    return False


@kernel
def _steps(bodies: Bodies, occupation: int) -> int:
    """Return in how many steps the occupation's turn is sampled."""
    row, phase = divmod(occupation, PHASES)
    return math.ceil(abs(bodies.angles[row]) / _TURN_STEP) if phase == TURNS else 0


@kernel
def _rectangle(bodies: Bodies, occupation: int, segment: int, step: int) -> Rectangle:
    sites, length, width = bodies.sites, bodies.half_length, bodies.half_width
    row, phase = divmod(occupation, PHASES)
    x, y, reach = sites.x[segment], sites.y[segment], sites.reaches[segment]
    if reach > 0:
        return x, y, sites.cosines[segment], sites.sines[segment], length + reach, width
    heading = bodies.headings[row]
    if math.isnan(heading):
        inner = min(length, width) / math.sqrt(2)  # this square is within it at any heading
        return x, y, 1.0, 0.0, inner, inner
    if phase == TURNS and step:
        heading += bodies.angles[row] * step / _steps(bodies, occupation)
    return x, y, math.cos(heading), math.sin(heading), length, width


@kernel
def _do_overlap(one: Rectangle, other: Rectangle) -> bool:
    """Two rectangles are apart just if their shadows on the line of one of their sides are."""
    x, y, cosine, sine, length, width = one
    far_x, far_y, far_cosine, far_sine, far_length, far_width = other
    dx, dy = far_x - x, far_y - y
    along = abs(cosine * far_cosine + sine * far_sine)
    across = abs(cosine * far_sine - sine * far_cosine)
    gap = max(
        abs(dx * cosine + dy * sine) - length - far_length * along - far_width * across,
        abs(dy * cosine - dx * sine) - width - far_length * across - far_width * along,
        abs(dx * far_cosine + dy * far_sine) - far_length - length * along - width * across,
        abs(dy * far_cosine - dx * far_sine) - far_width - length * across - width * along,
    )
    return gap < -SLACK

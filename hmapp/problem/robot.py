"""What a robot of a fleet is like. All robots of one fleet are alike.

A robot is a rectangle whose centre is on its place, and which points the way that it drives. It
turns on the spot, the shorter way round, just before it sets out. At the start it already points
along its first edge. On a curve it points along the curve.
"""

import math
from dataclasses import dataclass

USUAL_WIDTH = 0.7  # metres; a square robot of that width can turn within a cell of one metre
# A robot that has to brake still steers through a bend of up to this angle, and takes no time to
# turn there. For a sharper one it halts.
GENTLE_BEND = math.radians(15)


@dataclass(frozen=True, kw_only=True)
class Robot:
    speed: float  # metres a second, where no edge has a lower limit
    turn_time: float = 0.0  # seconds for a quarter turn
    width: float = 0.0  # metres; a robot without any is a point
    length: float = 0.0
    # Metres a second squared, for speeding up and for braking. Without it, speeds change at once.
    acceleration: float | None = None

    @property
    def diameter(self) -> float:
        """The metres across the circle that it sweeps when it turns."""
        return math.hypot(self.width, self.length)

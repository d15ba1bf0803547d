"""The tuned values of charging. All are levels, unless they say otherwise."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChargingParameters:
    margin: float = 1.5
    """The safety factor on a task's time without traffic, when the task is given out."""
    full: float = 0.95
    """No robot has to charge beyond this, since real batteries seldom report much more."""
    gain: float = 0.5
    """What a robot that has gone off duty is to gain, so that its way to the charger pays."""
    top_up_below: float = 0.85
    """A robot with more is not sent to a charger, unless a task needs more."""
    lead_of_idle: float = 0.2
    """By how much an idle robot on a charger must be fuller than another, to make way for it."""
    lead_of_needy: float = 0.1
    """Likewise for one that is off duty, if the other is low. Less would mean endless changes."""
    safety: float = 1.25
    """The safety factor on the robots that charge at once, and on the time until a robot's turn."""
    notable_change: float = 0.01
    """The change in a level after which all is looked at again."""


TUNED = ChargingParameters()

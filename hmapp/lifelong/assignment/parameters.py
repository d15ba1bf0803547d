"""The tuned values of both matchings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MatchingParameters:
    batch: int = 128
    """The idle agents in one matching, whose time grows with their cube."""
    agents_per_task: int = 8
    """How many of a crowd of idle agents take part for each task, up to that batch."""
    reconsidered: int = 48
    """How many agents with a task that they have not begun are matched anew in each step."""
    switching_cost: float = 1.0
    """The steps that another task must gain, or agents would swap back and forth."""
    choice: int = 64
    """The nearest tasks that an agent weighs, besides one for each rival without a task."""
    age_weight: float = 0.3
    """The seconds off an order's cost for each that it is older than the newest. Without this, a
    busy fleet keeps passing over far orders, and those decide whether it keeps up."""

    # Only for the League:
    most_offered: int = 1500
    """The tasks in one matching."""
    most_per_anchor: int = 4
    """How many of those may begin at one place, since more only repeat the choice."""
    measuring_period: int = 100
    """The steps after which a task's length is measured again, since costs change."""
    spare_tasks: int = 16
    """The tasks whose nearest agents take part, beyond those that can be given out."""
    usual_share_waiting: float = 1 / 3
    """The share of the tasks that no agent has, at the start of a League problem."""
    backlog_bonus: float = 1.0
    """The steps off a task's cost for each other that waits where it begins. Without this, far
    stations pile up tasks while the near ones run dry, and agents then go a long way round."""
    queue_cost: float = 3.0
    """The steps added for each other agent that is heading there, since queues begin jams."""


TUNED = MatchingParameters()

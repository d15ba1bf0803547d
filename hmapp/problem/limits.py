"""The largest maps, instances and plans. Within these, every count and cost fits in 30 bits."""

from hmapp.errors import LimitError
from hmapp.problem.memory import free_memory

MOST_CELLS = 4096 * 4096
MOST_VERTICES, MOST_EDGES = 1_000_000, 20_000_000  # a two-way edge counts twice
MOST_AGENTS = 100_000
MOST_TIMESTEPS = 1_000_000
MOST_POSITIONS = 500_000_000  # agents times timesteps
MOST_GOAL_PAIRS = 25_000_000  # agents times goals, where they have a choice
MOST_ORDERS = 1_000_000
MOST_SECONDS = 100 * 24 * 3600  # of a shift
LONGEST_DWELL = 24 * 3600  # seconds; also of one edge

# What a job takes outside its search budget: graphs and pictures; a plan, its costs and its text.
_BYTES_PER_CELL, _BYTES_PER_POSITION = 270, 48
_BYTES_PER_VERTEX, _BYTES_PER_EDGE = 600, 120
_BYTES_PER_STEP, _BYTES_PER_ACTION = 20, 10
_ALWAYS_FITS = 1 << 24


def check_map_size(width: int, height: int, where: str = "") -> None:
    what = f"{where}a map {width:,} wide and {height:,} high"
    if width * height > MOST_CELLS:
        raise LimitError(f"{what} is past the limit of {MOST_CELLS:,} cells (4096 x 4096)")
    check_fits(width * height * _BYTES_PER_CELL, what)


def check_graph_size(vertices: int, edges: int, where: str = "") -> None:
    what = f"{where}a graph of {vertices:,} vertices"
    if vertices > MOST_VERTICES:
        raise LimitError(f"{what} is past the limit of {MOST_VERTICES:,}")
    if edges > MOST_EDGES:
        raise LimitError(f"{what} has {edges:,} edges, past the limit of {MOST_EDGES:,}")
    check_fits(vertices * _BYTES_PER_VERTEX + edges * _BYTES_PER_EDGE, what)


def check_agent_count(agents: int, where: str = "") -> None:
    if agents > MOST_AGENTS:
        raise LimitError(f"{where}{agents:,} agents are past the limit of {MOST_AGENTS:,}")


def check_goal_pairs(agents: int, goals: int) -> None:
    if agents * goals > MOST_GOAL_PAIRS:
        choice = f"{agents:,} agents with a choice among {goals:,} goals"
        raise LimitError(f"{choice} are past the limit of {MOST_GOAL_PAIRS:,} agents x goals")


def _describe_plan(timesteps: int, agents: int) -> str:
    return f"a plan of {timesteps:,} timesteps for {agents:,} agent{'s' * (agents > 1)}"


def check_plan_limits(timesteps: int, agents: int, where: str = "") -> None:
    check_agent_count(agents, where)
    what = where + _describe_plan(timesteps, agents)
    if timesteps > MOST_TIMESTEPS:
        raise LimitError(f"{what} is past the limit of {MOST_TIMESTEPS:,} timesteps")
    if timesteps * agents > MOST_POSITIONS:
        raise LimitError(f"{what} is past the limit of {MOST_POSITIONS:,} agents x timesteps")


def check_plan_size(timesteps: int, agents: int, where: str = "") -> None:
    """For a plan that is held as one array, of all agents at all times."""
    check_plan_limits(timesteps, agents, where)
    check_fits(timesteps * agents * _BYTES_PER_POSITION, where + _describe_plan(timesteps, agents))


def check_run_size(steps: int, agents: int, where: str = "") -> None:
    """For the record of a lifelong run."""
    check_plan_limits(steps, agents, where)
    check_fits(steps * agents * _BYTES_PER_ACTION, where + _describe_plan(steps, agents))


def check_steps_fit(steps: int) -> None:
    """For a plan that is held as paths, which is the least that any solver needs."""
    check_fits(steps * _BYTES_PER_STEP, f"a plan of {steps:,} steps in all")


def check_fits(size: int, what: str) -> None:
    if size > _ALWAYS_FITS and size > (free := free_memory()):
        need = f"{what} needs about {size / 2**30:.3g} GB of memory"
        raise LimitError(f"{need}, and {free / 2**30:.3g} GB are free")

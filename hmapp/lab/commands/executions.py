"""`validate` and `replay`, for the execution that a one-shot job with delays has stored."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

from hmapp.errors import InvalidPlanError
from hmapp.formats.plans.execution_files import read_execution
from hmapp.lab.records.documents import RESULT_FILE, JobRecord
from hmapp.problem.one_shot.executions import Execution, validate_execution
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan


def valid_execution(folder: Path, instance: Instance, plan: Plan) -> Execution | None:
    """Return the job's execution of its valid plan, if it has one, or raise InvalidPlanError."""
    if execution := read_execution(folder, instance):
        with in_the_execution():
            validate_execution(instance, plan, execution)
    check_stored_costs(
        folder,
        executed_soc=execution.soc if execution else None,
        executed_makespan=execution.makespan if execution else None,
    )
    return execution


@contextlib.contextmanager
def in_the_execution() -> Iterator[None]:
    """Have a fault say that it is the execution's, and not the plan's."""
    try:
        yield
    except InvalidPlanError as fault:
        raise InvalidPlanError(f"as executed, {fault}", fault.timestep, fault.agents) from None


def check_stored_costs(folder: Path, **costs: float | None) -> None:
    """Raise InvalidPlanError if the folder has a result that gives other costs than its files."""
    if not (folder / RESULT_FILE).is_file():
        return
    result = JobRecord.load(folder).result
    for name, cost in costs.items():
        stored = getattr(result, name)
        if not math.isclose(stored or 0, cost or 0, rel_tol=1e-6, abs_tol=1e-4):
            found = "is in no file" if cost is None else f"is {cost}"
            raise InvalidPlanError(f"{name} {found}, and {RESULT_FILE} says {stored}")

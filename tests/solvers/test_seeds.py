import numpy as np
import pytest

from hmapp.runtime.context import Settings
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.lns import Lns
from hmapp.solvers.solving import solve
from hmapp.solvers.whca import Whca
from tests.builders import (
    CROWD,
)


@pytest.mark.parametrize(
    "solver", [Lacam(), Lns(), HmappPlus(), Whca(), CooperativeAStar(), Ecbs(w=2)]
)
def test_one_seed_gives_one_plan_on_any_number_of_threads(solver):
    one, three = (solve(CROWD, solver, Settings(threads=n)).plan.positions for n in (1, 3))
    assert np.array_equal(one, three)

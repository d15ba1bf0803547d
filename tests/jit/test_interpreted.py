import os
import subprocess
import sys

from tests.commands import ROOT

PROGRAM = """
import numpy as np
import hmapp
from hmapp.jit.watch import compile_watch

instance = hmapp.Instance.random(blocked=np.eye(6, 9, 5), agents=9, seed=3)
corridor = hmapp.Instance(blocked=[[0] * 70], starts=[(0, 0)], goals=[(69, 0)])
for solver in ("ecbs", "cbs", "castar", "whca", "lacam", "lns"):
    print(hmapp.solve(instance, solver).positions.tolist())
for solver in ("hmapp", "hmapp_plus", "dmapf"):
    print(hmapp.solve(instance, solver, partition="1x2").positions.tolist())
print(hmapp.solve(instance, "lacam", guidance="both").positions.tolist())
print(hmapp.solve(corridor, "castar").soc)
roomy = hmapp.Instance.random(blocked=np.zeros((6, 6)), agents=6, seed=2)
result = hmapp.solve(roomy, "lacam", refine=60, threads=2)
print(result.stats["refine_gain"] > 0, result.soc == result.soc_lower_bound)
print(compile_watch.seconds > 0)
"""


def test_without_the_compiler_each_solver_gives_the_same_plan():
    compiled, interpreted = (
        subprocess.check_output(
            [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM],
            cwd=ROOT,
            env=os.environ | {"NUMBA_DISABLE_JIT": switch},
            text=True,
        ).splitlines()
        for switch in "01"
    )
    assert interpreted[:-1] == compiled[:-1]
    assert (compiled[-2:], interpreted[-1]) == (["True True", "True"], "False")

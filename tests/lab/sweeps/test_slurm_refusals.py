import pytest
from omegaconf import OmegaConf

from hmapp.lab.sweeps import slurm

POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"


@pytest.mark.parametrize(
    ("limit", "was_accepted", "sizes", "waits"),
    [
        ("QOSMaxWallDurationPerJobLimit", False, [4], 0),
        ("AssocMaxCpuPerJobLimit", True, [4], 0),
        ("QOSMaxSubmitJobPerUserLimit", False, [4, 2, 1, 1, 1, 1], 2),
        ("", False, [4, 2, 1], 0),
        ("", True, [4, 2, 1, 1, 1, 1], 2),
    ],
)
def test_only_a_limit_on_the_number_of_jobs_is_waited_out(
    monkeypatch, limit, was_accepted, sizes, waits
):
    submitted, slept, queue = [], [], iter(["7", "7", ""])
    refusal = RuntimeError(f"sbatch: error: {limit}\nsbatch: error: {POLICY}")
    monkeypatch.setattr(slurm.shutil, "which", str)
    monkeypatch.setattr(slurm.time, "sleep", slept.append)
    monkeypatch.setattr(slurm, "_ask", lambda *_: next(queue))
    adapter = slurm.SlurmAdapter(OmegaConf.create({"name": "a", "submitit_folder": "b"}), None, "c")
    adapter._has_submitted = was_accepted
    adapter._submit = lambda jobs, first: submitted.append(len(jobs)) or refusal
    assert (adapter.run([[]] * 4, 0), submitted, len(slept)) == (refusal, sizes, waits)

"""`make test-slurm`: sweeps on a real slurmctld and slurmd, tracked by a real `mlflow server`.

Slurm's daemons listen on every address, so the make target gives them a network with only loopback.
"""

import contextlib
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

import psutil
import pytest

from tests.commands import (
    ROOT,
    check_mirrored,
    end_family,
    free_port,
    has_ended,
    mlflow_server,
    run_py,
    started,
    stored_jobs,
    wait_for,
)
from tests.scripted_solvers import ARGUMENTS, calls, seeds_called

SLURM = "hydra/launcher=submitit_slurm"
SETTINGS = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
MaxArraySize=4
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=unlisted Nodes=ALL Hidden=YES State=UP
"""


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


@pytest.fixture(scope="module")
def cluster():
    addresses = [a.address for each in psutil.net_if_addrs().values() for a in each]
    outside = [a for a in addresses if "." in a and not a.startswith("127.")]
    assert not outside, "run this with `make test-slurm`"
    for change in ("link set lo up", "address add 127.0.0.2/8 dev lo"):  # or no name resolves
        subprocess.run(["ip", *change.split()], check=True)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.chmod(0o755)  # for another user's squeue
        host = socket.gethostname().partition(".")[0]
        (folder / "slurm.conf").write_text(SETTINGS.format(host=host, folder=folder))
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed", "log")]
        munge = ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files]
        stack.callback(end_family, psutil.Popen(munge))
        wait_for((folder / "munge.socket").exists, seconds=60)
        for daemon in ("slurmctld", "slurmd"):
            stack.callback(end_family, psutil.Popen([daemon, "-D"]))
        wait_for(lambda: slurm("sinfo", "--noheader", "--format=%t") == "idle", seconds=120)
        yield


@pytest.fixture(scope="module")
def server(cluster, tmp_path_factory):
    with mlflow_server(tmp_path_factory.mktemp("server"), free_port()) as uri:
        yield uri


@pytest.fixture
def uri(server, scripted_solvers, monkeypatch):
    """The server's address, with the experiment of any earlier test out of the way."""
    from mlflow import MlflowClient

    client = MlflowClient(server)
    if earlier := client.get_experiment_by_name("hmapp"):
        client.rename_experiment(earlier.experiment_id, uuid.uuid4().hex)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", server)
    yield server
    assert slurm("squeue", "--noheader") == ""


def test_the_headline_sweep(tmp_path, uri):
    words = ["map=warehouse", "partition=7x5", "-m", "agents=100,500,900", "threads=2"]
    run = run_py(tmp_path, *words, SLURM, "hydra.sweep.dir=sweep")
    assert (run.code, "warning" in run.err) == (0, False), run.err
    assert [job["status"] for job in stored_jobs(tmp_path).values()] == ["solved"] * 3
    assert slurm("squeue", "--noheader", "--states=CD", "--format=%c").split() == ["2"] * 3
    client, _, children = check_mirrored(tmp_path / "sweep", uri)
    assert "plan.txt" in {file.path for file in client.list_artifacts(children[0].info.run_id)}
    assert not (tmp_path / "outputs").exists()


def test_a_series_stops_at_its_first_failure(tmp_path, uri):
    (tmp_path / "crash-1").touch()
    words = [word for word in ARGUMENTS if not word.startswith("agents=")]
    run_py(tmp_path, *words, SLURM, "seed=0,1", "agents=2,4", "until_failure=true")
    statuses = [job["status"] for job in stored_jobs(tmp_path).values()]
    assert statuses == ["solved", "solved", "error", "skipped"]
    assert sorted(seeds_called(tmp_path)) == [0, 0, 1]


def test_a_job_that_dies_on_its_node_is_tried_again_and_then_recorded(tmp_path, uri):
    (tmp_path / "die-0").touch()
    run = run_py(tmp_path, *ARGUMENTS, SLURM, "seed=0,1,2")
    assert [job["status"] for job in stored_jobs(tmp_path).values()] == ["error", *["solved"] * 2]
    assert (run.code, sorted(seeds_called(tmp_path))) == (1, [0, 0, 1, 2])
    check_mirrored(tmp_path / "sweep", uri, "FAILED")


def test_jobs_outlive_a_killed_launcher_and_are_not_run_twice(tmp_path, uri):
    (tmp_path / "hang-1").touch()
    with started(tmp_path, *ARGUMENTS, SLURM, "seed=range(4)") as launcher:
        wait_for(lambda: 1 in seeds_called(tmp_path))
        launcher.kill()
    with started(tmp_path, "resume", "sweep") as launcher:
        wait_for(lambda: "waiting for the Slurm jobs" in (tmp_path / "log.txt").read_text())
        (tmp_path / "hang-1").unlink()
        assert launcher.wait() == 0
    assert sorted(seeds_called(tmp_path)) == [0, 1, 2, 3]
    assert len(check_mirrored(tmp_path / "sweep", uri)[2]) == 4


def test_ctrl_c_cancels_the_jobs(tmp_path, uri):
    for seed in range(4):
        (tmp_path / f"hang-{seed}").touch()
    with started(tmp_path, *ARGUMENTS, SLURM, "seed=range(4)") as launcher:
        wait_for(lambda: len(calls(tmp_path)) == 2)
        workers = [psutil.Process(pid) for _, pid, _ in calls(tmp_path)]
        os.killpg(launcher.pid, signal.SIGINT)
        assert launcher.wait() == 130
    wait_for(lambda: all(map(has_ended, workers)) and not slurm("squeue", "--noheader"), 100)
    assert [job["status"] for job in stored_jobs(tmp_path).values()] == ["interrupted"] * 2
    check_mirrored(tmp_path / "sweep", uri, "KILLED")


def test_a_users_class_is_found_on_the_node_and_a_limit_on_time_is_passed_on(
    tmp_path, uri, monkeypatch
):
    words = ["--config-dir", str(ROOT / "examples/own_solver"), "solver=prioritised", "agents=3"]
    run = run_py(tmp_path, *words, "-m", "map=empty60", SLURM)
    assert [result["status"] for result in run.results] == ["solved"], run.err
    policy = "Job violates accounting/QOS policy (job submit limit, size and/or time limits)"
    refusal = f"echo 'QOSMaxWallDurationPerJobLimit {policy}' >&2; echo >> tries; exit 1"
    wrap("sbatch", refusal, tmp_path, monkeypatch)
    run = run_py(tmp_path, *ARGUMENTS, SLURM, "seed=range(4)")
    assert (run.code, "QOSMaxWallDurationPerJobLimit" in run.err) == (1, True)
    assert len((tmp_path / "tries").read_text()) <= 2


def test_a_refusal_by_slurm_is_passed_on(tmp_path, uri):
    run = run_py(tmp_path, *ARGUMENTS, SLURM, "seed=0,1", "hydra.launcher.partition=nowhere")
    assert (run.code, "Traceback" in run.err) == (1, False)
    assert "invalid partition" in run.err.lower()


def test_a_server_that_comes_up_late_gets_everything(tmp_path, cluster, scripted_solvers):
    port = free_port()
    address = f"tracking.uri=http://127.0.0.1:{port}"
    run = run_py(tmp_path, *ARGUMENTS, SLURM, "seed=0,1", address)
    assert (run.code, "cannot use the MLflow store" in run.err) == (0, True)
    with mlflow_server(tmp_path, port) as uri:
        assert run_py(tmp_path, "sync", "sweep", address).code == 0
        assert len(check_mirrored(tmp_path / "sweep", uri)[2]) == 2


def wrap(command, script, folder, monkeypatch):
    """Put a script in front of one of Slurm's commands, which it knows as $REAL."""
    (folder / "bin").mkdir()
    (folder / "bin" / command).write_text(f"#!/bin/sh\nREAL={shutil.which(command)}\n{script}\n")
    (folder / "bin" / command).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder / 'bin'}:{os.environ['PATH']}")


def arrays(folder):
    scripts = (path.read_text() for path in folder.glob("sweep/.submitit/**/*_submission.sh"))
    return sorted(
        int(found[1]) + 1 if (found := re.search("--array=0-([0-9]+)", s)) else 1 for s in scripts
    )


def test_arrays_keep_within_max_array_size(tmp_path, uri):
    run = run_py(tmp_path, *ARGUMENTS, SLURM, "seed=range(6)")
    assert (run.code, "sbatch" in run.err, arrays(tmp_path)) == (0, False, [2, 4]), run.err


def test_arrays_shrink_to_a_limit_on_submitted_jobs(tmp_path, uri, monkeypatch):
    """Such a limit needs an accounting database, so only sbatch's refusal is played here."""
    refusal = "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1"
    script = f'if grep -q -e "--array=0-[2-9]" "$1"; then {refusal}; fi; exec $REAL "$@"'
    wrap("sbatch", script, tmp_path, monkeypatch)
    run = run_py(tmp_path, *ARGUMENTS, SLURM, "seed=range(4)")
    assert (run.code, arrays(tmp_path), sorted(seeds_called(tmp_path))) == (0, [2, 2], [0, 1, 2, 3])


def test_a_job_in_a_hidden_partition_is_waited_for(tmp_path, uri, monkeypatch):
    (tmp_path / "hang-0").touch()
    as_nobody = 'exec setpriv --reuid=65534 --regid=65534 --clear-groups $REAL "$@"'
    wrap("squeue", as_nobody, tmp_path, monkeypatch)  # root sees every partition
    monkeypatch.setenv("SQUEUE_STATES", "PENDING")
    words = ["seed=0", "time_limit=20", "hydra.launcher.partition=unlisted"]
    with started(tmp_path, *ARGUMENTS, SLURM, *words) as launcher:
        wait_for(lambda: calls(tmp_path))
        views = [slurm("squeue", "--noheader", "--states=R", *flag) for flag in ([], ["--all"])]
        assert [bool(view) for view in views] == [False, True]
        assert launcher.wait() == 0
    assert "a worker died" not in (tmp_path / "log.txt").read_text()
    assert [job["status"] for job in stored_jobs(tmp_path).values()] == ["timeout"]

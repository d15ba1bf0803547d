import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from hmapp.lab.tracking.store import QUIET_MLFLOW

pytest.register_assert_rewrite("tests.commands")

os.environ.update(QUIET_MLFLOW, MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false", no_proxy="127.0.0.1")
os.environ.pop("MLFLOW_TRACKING_URI", None)
gc.set_threshold(100_000)  # as the program has it: Hydra and numba make many objects that stay

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Look up a benchmark file by name, or skip the test."""
    if not os.environ.get("HMAPP_DATA"):
        pytest.skip("HMAPP_DATA is not set")
    files = {path.name: path for path in Path(os.environ["HMAPP_DATA"]).resolve().rglob("*")}
    return lambda name: files.get(name) or pytest.skip(f"HMAPP_DATA has no {name}")

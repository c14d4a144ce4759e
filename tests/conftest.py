"""Shared fixtures. Property tests are seeded, so every run tries the same cases."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def cases():
    """Small files that were made for this project, each with a known answer."""
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def data():
    """The public benchmark files; docs/benchmarks.md says where to get them."""
    folder = os.environ.get("PATCHTOUR_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set PATCHTOUR_DATA to the folder of public benchmark files")
    return Path(folder)

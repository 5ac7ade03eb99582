import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent
PACKAGES = {"planner", "control", "drivers", "onboard"}

# As the command does. On a busy machine, BLAS threads that wait for each other make gridding many times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public test data, which is not part of the repository."""
    folder = Path(os.environ.get("WHERRY_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no public test data: set WHERRY_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def program():
    """Finds a system program. Without it the test is skipped, except in CI."""

    def find(name):
        path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"]))
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture(scope="session")
def wherry():
    """Runs the installed command as a user would, and returns the finished process."""

    def run(*arguments, **options):
        command = [Path(sys.executable).with_name("wherry"), *map(str, arguments)]
        result = subprocess.run(command, **{"capture_output": True, "text": True, "timeout": 300, **options})
        assert "Traceback" not in str(result.stderr), result.stderr
        return result

    return run

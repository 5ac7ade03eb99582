import subprocess

import pytest

from planner import read_fence, read_mission


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name that says nothing of the format."""

    def save(content):
        path = tmp_path / "mission"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content: read_mission(saved(content))


@pytest.fixture
def fence_of(saved):
    return lambda content, **choices: read_fence(saved(content), **choices)


@pytest.fixture(scope="session")
def ogr2ogr(program):
    """Has GDAL write GeoJSON text in the format of a path's extension."""

    def convert(path, text, *options):
        subprocess.run([program("ogr2ogr"), *options, path, "/vsistdin/"], input=text.encode(), check=True)
        return path

    return convert

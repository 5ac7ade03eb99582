"""The import rules of docs/architecture.md, for Python and Cython alike."""

import re
from collections import Counter

import pytest

from tests.conftest import PACKAGES, ROOT

# Lowest first. A part of `onboard` imports only from itself and from lower layers.
LAYERS = [
    {"bulk"},
    {"errors", "disk", "records", "guard"},
    {"config"},
    {"logs", "state"},
    {"missions", "results"},
    {"vehicle"},
    {"ipc", "mavlink"},
    {"daemon"},
    {"fitting"},
    {"bench"},
    {"remote"},
    {"cli"},
]
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names}
IMPORT = re.compile(r"(?m)^\s*(?:from\s+([\w.]+)\s+c?import\s+(\([^)]*\)|.*)|c?import\s+(.*))")


def sources(folder):
    return [path for path in (ROOT / folder).rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".pxi")]


def imports_in(text):
    """Each as a list of dotted parts, also those inside functions."""
    for module, names, plain in IMPORT.findall(text):
        assert not module.startswith("."), "a relative import would escape these rules"
        for name in re.sub(r"#.*|[()]", "", names or plain).split(","):
            if name.strip():
                yield [*filter(None, module.split(".")), *name.split()[0].split(".")]


def imports_of(folder):
    return [(path.relative_to(ROOT), parts) for path in sources(folder) for parts in imports_in(path.read_text())]


def test_every_form_of_import_is_seen():
    text = "import a.b, c as d\nfrom e cimport f\ncimport g.h\ndef i():\n    from j import (\n  k,  # l\n  m,\n)\n"
    assert [".".join(parts) for parts in imports_in(text)] == ["a.b", "c", "e.f", "g.h", "j.k", "j.m"]


@pytest.mark.parametrize("package", ["planner", "control", "drivers"])
def test_the_lower_packages_import_neither_each_other_nor_onboard(package):
    assert [(path, parts) for path, parts in imports_of(package) if parts[0] in PACKAGES - {package}] == []


def test_each_part_of_onboard_imports_only_from_lower_layers():
    pairs = {
        (path.with_suffix("").parts[1], parts[1]) for path, parts in imports_of("onboard") if parts[0] == "onboard"
    }
    assert {(user, used) for user, used in pairs if user != used and LEVELS[used] >= LEVELS[user]} == set()


@pytest.mark.parametrize("front_end", ["ipc", "mavlink", "remote", "cli"])
def test_a_front_end_cannot_reach_the_live_autopilot(front_end):
    live = {"Autopilot", "GeoAutopilot", "ControlLoop", "SensorHub", "ManualArbiter", "Vehicle"}
    assert [(path, parts) for path, parts in imports_of(f"onboard/{front_end}") if parts[-1] in live] == []


def test_the_vehicle_has_no_clock_but_its_runtime():
    banned = {"time", "datetime", "subprocess", "asyncio"}
    assert [(path, parts) for path, parts in imports_of("onboard/vehicle") if parts[0] in banned] == []


def test_the_tests_import_nothing_from_the_benchmarks():
    assert [path for path, parts in imports_of("tests") if parts[0] == "benchmarks"] == []


def test_no_class_name_is_defined_twice():
    texts = (path.read_text() for name in PACKAGES for path in sources(name) if path.suffix not in (".pyi", ".pxd"))
    names = Counter(name for text in texts for name in re.findall(r"(?m)^(?:cdef )?class (\w+)", text))
    assert [name for name, count in names.items() if count > 1] == []

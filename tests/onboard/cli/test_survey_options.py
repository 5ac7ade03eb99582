import contextlib
import csv
import json
import os
import pty
import subprocess
import sys

import numpy as np
import pytest
import shapely

from onboard.cli.app import run
from onboard.errors import Refusal
from tests.planner.water.lakes import FRAME


@pytest.fixture
def drawn(tmp_path):
    def draw(name, shape):
        in_degrees = shapely.transform(shape, lambda points: FRAME.to_geo_array(points)[:, ::-1])
        (path := tmp_path / f"{name}.geojson").write_text(shapely.to_geojson(in_degrees))
        return str(path)

    return draw


@pytest.fixture
def answer(capsys):
    def command(*arguments):
        assert run([*map(str, arguments)]) == 0
        return capsys.readouterr().out

    return command


def test_the_plan_names_each_pattern(drawn, answer):
    river, line = drawn("river", shapely.box(0, -30, 200, 30)), drawn("line", shapely.LineString([(0, 0), (200, 0)]))
    lanes = "--spacing", 25, "--angle", 90, "--angle", 45, "--cross-count", 3
    said = answer("plan", "--survey", river, *lanes, "--shore", 10, "--sections", 50, "--centre-line", line)
    assert (
        "along the shore, 10 m out, in 4 legs; then 2 lanes, 25 m apart, on a bearing of 90°; then 7 lanes, 25 m "
        "apart, on a bearing of 45°; then 3 cross lines, 63.2 m apart, on a bearing of 0°; then 4 sections, 50 m apart."
    ) in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan --run-in 0 {examples}/lake-stations.csv", "--run-in are for a survey"),
        ("plan --survey a.kml --spacing 10 --centre-line b.kml", "--centre-line is for sections"),
    ],
)
def test_no_option_is_dropped_in_silence(examples, arguments, message):
    with pytest.raises(Refusal, match=message):
        run([word.format(examples=examples) for word in arguments.split()])


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("--seed 1 --seed=2", "--seed is given twice, as '1' and as '2'"),
        ("-o {0}/a.gpx --out {0}/b.gpx", "--out is given twice"),
        ("-o {0}/a.gpx -o{0}/b.gpx", "--out is given twice"),
        ("--seed 1 --seed 1", ""),
    ],
)
def test_the_last_of_two_values_is_used_with_a_warning(examples, tmp_path, capsys, options, warning):
    assert run(["plan", str(examples / "lake-stations.csv"), *options.format(tmp_path).split()]) == 0
    said = capsys.readouterr().err
    assert (warning in said, bool(said), (tmp_path / "a.gpx").exists()) == (True, bool(warning), False)


def test_a_centre_line_must_be_a_line(drawn):
    river = drawn("river", shapely.box(0, -30, 200, 30))
    with pytest.raises(Refusal, match="--centre-line needs a line"):
        run(["plan", "--survey", river, "--sections", "20", "--centre-line", river])


def sail(answer, folder, *options):
    """The result, the track and the speed along it."""
    result = json.loads(answer("sim", *options, "--out", folder, "--json"))
    answer("log", "export", result["log"], "-o", folder / "track.csv")
    rows = [row for row in csv.DictReader((folder / "track.csv").read_text().splitlines()) if row["lat"]]
    table = np.array([[float(row[name]) for name in ("lat", "lon", "speed_mps")] for row in rows])
    return result, FRAME.to_local_array(table[:, :2]), table[:, 2]


def test_after_a_run_in_the_boat_is_on_the_lane_and_heading_along_it(drawn, answer, tmp_path):
    area, lake = drawn("area", shapely.box(0, 0, 20, 20)), drawn("lake", shapely.box(-50, -50, 70, 70))
    options = "--survey", area, "--fence", lake, "--spacing", 10, "--angle", 90, "--run-in", 10, "--open"
    _, track, _ = sail(answer, tmp_path, *options)
    waypoints = json.loads(answer("plan", *options, "--json"))["waypoints"]

    for start in FRAME.to_local_array([(point["lat"], point["lon"]) for point in waypoints[::2]]):
        near = track[np.hypot(*(track - start).T) < 3]
        assert np.ptp(near[:, 0]) > 5
        assert np.abs(near[:, 1] - start[1]).max() < 0.5


def test_the_shared_ends_of_a_shore_run_cause_no_stop_or_loop(drawn, answer, tmp_path):
    pond = drawn("pond", shapely.Point(0, 0).buffer(28))
    result, _, speeds = sail(answer, tmp_path, "--survey", pond, "--shore", 9, "--sea", "calm")
    assert result["sailed"] < 1.05 * result["length"]
    assert speeds[len(speeds) // 5 : -len(speeds) // 10].min() > 1.0


SLOW_STAGE = """
import time
from onboard.cli.progress import showing_progress
from planner.progress import counted, stage
with showing_progress(), stage("Waiting"):
    for _ in counted([1]):
        time.sleep(1.5)
print("{}")
"""


def test_long_work_shows_its_progress_on_a_terminal_and_nowhere_else():
    screen, terminal = pty.openpty()
    command, environment = [sys.executable, "-c", SLOW_STAGE], os.environ | {"TERM": "xterm"}
    shown, piped = (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, env=environment)
        for errors in (terminal, subprocess.PIPE)
    )
    os.close(terminal)
    seen = b""
    with contextlib.suppress(OSError), os.fdopen(screen, "rb", buffering=0) as output:
        while more := output.read(4096):
            seen += more

    assert b"Waiting: 1 of 1" in seen
    assert shown.communicate()[0] == b"{}\n"
    assert piped.communicate() == (b"{}\n", b"")

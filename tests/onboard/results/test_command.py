"""`wherry results`, on the boat and through --host."""

import base64
import io
import json
import math
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from msgspec.structs import replace

from onboard.config.logs import LogSettings
from onboard.logs.reader import read_log
from onboard.logs.retention import is_fetched
from onboard.logs.writer import LogWriter
from onboard.results.bathymetry import BathymetryOptions
from onboard.results.deliver import deliver_logs
from tests.onboard.logs.test_writer import wait_until, write_all
from tests.onboard.logs.voyages import STARTED
from tests.onboard.remote.conftest import laptop  # noqa: F401
from tests.onboard.results.sailing import (
    DEEPEST,
    FRAME,
    RADIUS,
    SHORE,
    MadeUpBoat,
    by_name,
    depth,
    lanes,
    marks,
    rows,
    store_mission,
)

OFFSETS = {"gps": {"forward_m": 0.6, "height_m": 0.5}, "sounder": {"forward_m": -0.8, "starboard_m": 0.3}}


def survey(logs, **voyage):
    boat = MadeUpBoat(lanes(), sonde=False, sounder=True, settings=OFFSETS, **voyage)
    boat.fix = {"fix_type": "fixed", "altitude": 400.5, "ellipsoid_height": 448.5, "hdop": 0.8}
    boat.visit()
    boat.records = [  # the estimate is off, as a filter's is
        replace(each, lat=each.lat + 3e-6) if hasattr(each, "cross_track") else each for each in boat.records
    ]
    return boat.log(logs)


def test_a_survey_with_its_missions_fence(wherry, tmp_path):
    survey(tmp_path / "logs")
    store_mission(tmp_path, "a", [], fence=SHORE)
    (tmp_path / "boat.toml").write_text('state_dir = "."\n[pwm.left]\nchannel = 0\n[pwm.right]\nchannel = 1\n')
    options = ["--crs", "EPSG:25832", "--cell", "1", "--contours", "2", "--title", "Round lake", "--json"]
    result = wherry("results", "--out", "out", "--config", "boat.toml", *options, cwd=tmp_path)
    document = json.loads(result.stdout)
    assert (document["title"], document["voyages"], document["stations"]) == ("Round lake", [1], [])
    assert {tmp_path / name for name in document["files"]} == set((tmp_path / "out").glob("[a-z]*"))
    figures = document["bathymetry"]
    assert (figures["crs"], figures["cell_m"], figures["fixed_share"]) == ("EPSG:25832", pytest.approx(1, abs=0.01), 1)
    assert figures["volume_m3"] == pytest.approx(math.pi * RADIUS**2 * DEEPEST / 2, rel=0.02)

    soundings = rows(tmp_path / "out/soundings.csv")
    true = np.array([depth(*FRAME.to_local(float(each["lat"]), float(each["lon"]))) for each in soundings])
    assert np.std([float(each["depth_m"]) for each in soundings] - true) < 0.011, "the sounder's own noise is 0.01 m"
    assert {(each["surface_altitude_m"], each["hdop"]) for each in soundings} == {("400.000", "0.80")}
    assert len(rows(tmp_path / "out/measurements.csv")) == len(soundings)

    page = (tmp_path / "out/report.html").read_text()
    assert re.findall("<h2>(.*?)</h2>", page)[:3] == ["Depth", "Stage and volume", "Quality"]
    assert not re.search(r"<script|https?:|\bnan\b", re.sub('base64,[^"]*', "", page))


def test_the_depth_map_is_deep_where_the_lake_is_in_a_system_that_is_turned(tmp_path):
    def tilted(each):
        return replace(each, values={"depth_m": 4 + boat.east / 20})

    boat = MadeUpBoat(lanes(), sonde=False, sounder=True)
    boat.alter = tilted
    deliver_logs(boat.visit().log(tmp_path / "logs"), tmp_path, BathymetryOptions(crs="EPSG:32633"))
    (image,) = ElementTree.parse(tmp_path / "depth-map.svg").iterfind(".//{*}image")
    data = image.get("{http://www.w3.org/1999/xlink}href").partition(",")[2]
    brightness = imread(io.BytesIO(base64.b64decode(data)))[..., :3].sum(axis=2)
    height, width = brightness.shape
    across = brightness[height // 2, int(0.25 * width) : int(0.75 * width)]
    assert (np.diff(across) <= 0).all()
    steps = [np.flatnonzero(np.diff(brightness[int(share * height), 600:900])) for share in (0.35, 0.65)]
    assert steps[0] == pytest.approx(steps[1], abs=6), "the contours run true north"


def test_it_needs_no_matplotlib(tmp_path):
    MadeUpBoat(marks(), sounder=True).visit().log(tmp_path)
    code = "import sys; sys.modules['matplotlib'] = None; from onboard.cli import main; main()"
    subprocess.run([sys.executable, "-c", code, "results", tmp_path, "-o", tmp_path], check=True, capture_output=True)
    assert {"station-map.svg", "map-temperature_c.svg", "depth-map.svg"} < {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--shore", "some"], "Choose auto"), (["--water-level", "4,2"], "not a height"), (["--crs", "EPSG:0"], "--crs")],
)
def test_a_bad_option_is_refused_before_any_work(wherry, tmp_path, options, cause):
    result = wherry("results", *options, cwd=tmp_path)
    assert (result.returncode, result.stdout, list(tmp_path.iterdir())) == (1, "", [])
    assert cause in result.stderr


def test_through_ssh_the_results_are_made_here_and_only_then_does_the_boat_count_them_fetched(laptop):  # noqa: F811
    state, route = laptop.boat.folder / "state", marks(dwell=5)
    store_mission(state, "a", route, name="Lake")
    MadeUpBoat(route[:2]).visit(route[0]).log(state / "logs", daemon=True).unlink()
    sailing = LogWriter(state / "logs", LogSettings(), started=STARTED + 600, background=True)
    write_all(sailing, MadeUpBoat(route[1:2], started=STARTED + 600, afresh=False).visit().records)
    first, second = (state / f"logs/measurements/voyage-000{number}.mcap" for number in (1, 2))
    wait_until(lambda: second.exists() and any(getattr(each, "kind", "") == "left" for each in read_log(second)))

    (laptop.folder / "stations.csv").write_text("my mission")
    assert "is not from earlier results" in laptop.wherry("results", "--out", ".").stderr
    assert not is_fetched(first)

    (laptop.folder / "depths.csv").write_text("lat,lon,depth_m\n47.6,9.4,3.5\n")
    result = laptop.wherry("results", "1", "2", "depths.csv", "--out", "out")
    sailing.close()
    assert "voyage-0002 was still under way" in result.stderr
    statuses = [row["status"] for row in by_name(laptop.folder / "out/stations.csv").values()]
    assert statuses == ["reached", "reached", "not reached"]
    assert len(rows(laptop.folder / "out/soundings.csv")) == 1
    assert (is_fetched(first), is_fetched(second)) == (True, False)

    laptop.succeed("log", "fetch", "--all", "-o", "copy")
    assert (laptop.folder / "copy/measurements" / first.name).read_bytes() == first.read_bytes()
    assert is_fetched(second)

import json
import os
import re
import signal
import socket
import subprocess

import pytest

from onboard.errors import Refusal
from onboard.remote.request import Run, packed, unpacked
from onboard.remote.ssh import Ssh
from planner.frame import distance
from tests.onboard.daemon.rig import WHERRY, eventually

STRIP = (-10, -10), (190, -10), (190, 20), (-10, 20), (-10, -10)
AWKWARD = 'Bob\'s "lake" $(echo x) `echo y`; & é'


def test_a_day_at_the_lake_from_the_laptop(laptop, program):
    boat = laptop.boat
    boat.start_daemon()
    assert laptop.run("ssh", "boat", "wherry", "upload", "-", input=boat.mission((0, 40))).returncode == 0
    assert boat.status().total == 1

    for side in -1, 1:  # a survey begins at the end that is nearer to the boat
        corners = [boat.world.frame.to_geo(side * east, north)[::-1] for east, north in STRIP]
        area = json.dumps({"type": "Polygon", "coordinates": [corners]})
        survey = ["--survey", "-", "--spacing", "20", "--angle", "0", "--open", "--json"]
        start, first, *_ = json.loads(laptop.succeed("upload", *survey, input=area))["route"]
        assert distance(start, first) < 30
    patterns = ["--angle", "90", "--cross-lines", "--run-in", "5"]
    uploaded = json.loads(laptop.succeed("upload", *survey, *patterns, input=area))["survey"]
    assert ([each["bearing_degrees"] for each in uploaded["sets"]], uploaded["run_in"]) == ([0, 90, 90], 5)

    (laptop.folder / f"{AWKWARD}.csv").write_text(boat.mission((0, 40), (30, 40)).replace("\n1,", "\n$(echo z);,"))
    remote = [boat.world.frame.to_geo(*corner)[::-1] for corner in [(-50, -50), (80, -50), (80, 90), (-50, 90)]]
    (laptop.folder / "shore.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [remote + remote[:1]]}))
    plan = json.loads(laptop.succeed("upload", f"{AWKWARD}.csv", "--fence", "shore.geojson", "--json"))
    assert [waypoint["name"] for waypoint in plan["waypoints"]] == ["$(echo z);", "2"]
    assert AWKWARD in boat.status().mission
    assert boat.stored("mission")["mission"]["fence"]["water"]

    subprocess.run(
        [program("ogr2ogr"), "-t_srs", "EPSG:3857", "shore.shp", "shore.geojson"], cwd=laptop.folder, check=True
    )
    assert "The fence has 1 water of 1.8 hectares" in laptop.succeed("upload", f"{AWKWARD}.csv", "--fence", "shore.dbf")
    (laptop.folder / "shore.prj").unlink()
    assert "1.8 hectares" in laptop.succeed("upload", f"{AWKWARD}.csv", "--fence", "shore.shp", "--crs", "EPSG:3857")

    laptop.succeed("start")
    eventually(lambda: not boat.stopped)
    assert json.loads(laptop.succeed("status", "--json"))["mode"] == "auto"
    laptop.succeed("stop")
    eventually(lambda: boat.stopped)
    boat.daemon.terminate()
    boat.daemon.wait()

    (boat.folder / "home/.bashrc").write_text("echo Welcome aboard\n")
    log = next((boat.folder / "state/logs").glob("*.mcap"))
    laptop.succeed("log", "fetch", "--all", "-o", AWKWARD)
    assert (laptop.folder / AWKWARD / log.name).read_bytes() == log.read_bytes()
    laptop.succeed("log", "export", "1", "-o", "track.gpx")
    assert "<trkpt" in (laptop.folder / "track.gpx").read_text()
    laptop.succeed("log", "report")
    assert "<svg" in (laptop.folder / "voyage-0001.html").read_text()


def test_refusals_come_back_with_names_as_they_were_typed(laptop):
    for command in ["log", "fetch", AWKWARD], ["status", "--config", AWKWARD]:
        result = laptop.wherry(*command)
        assert (result.returncode, result.stderr.count("\n")) == (1, 1)
        assert AWKWARD in result.stderr

    laptop.server.terminate()
    laptop.server.wait()
    result = laptop.wherry("stop")
    assert result.returncode == 1
    assert "may not have been carried out" in result.stderr


def test_the_version_is_the_boats_and_the_host_may_come_last(laptop):
    assert laptop.succeed("--version").startswith("wherry ")
    assert "not running" in laptop.run(WHERRY, "stop", "--host", "boat").stderr
    laptop.server.terminate()
    laptop.server.wait()
    for command in ["--host", "boat", "--version"], ["stop", "--host=boat"]:
        assert "connection to boat failed" in laptop.run(WHERRY, *command).stderr


def test_driving_gets_a_terminal(laptop):
    boat = laptop.boat
    boat.start_daemon()
    keyboard, terminal = os.openpty()
    with laptop.start("drive", stdin=terminal, stdout=terminal, stderr=terminal) as driving:
        try:
            eventually(lambda: os.write(keyboard, b"w") and not boat.stopped)
            os.write(keyboard, b"x")
            assert driving.wait(30) == 0
        finally:
            driving.terminate()
            os.close(keyboard)
            os.close(terminal)
    assert not boat.status().armed


def test_a_motor_test_ends_when_its_connection_drops(laptop):
    boat = laptop.boat
    boat.config.write_text(boat.config.read_text().replace("[pwm]\n", "[pwm]\narming_seconds = 0\n"))
    errors = boat.folder / "errors"
    command = ["ssh", "boat", f"wherry motor-test left --seconds 10 2>{errors}"]
    with subprocess.Popen(command, env=laptop.environment, stdin=subprocess.DEVNULL) as ssh:
        eventually(lambda: boat.chip.pulse_us(0) == 1600)
        ssh.kill()
    eventually(lambda: boat.stopped)
    assert eventually(errors.read_text).startswith("Interrupted")


def test_ctrl_c_calls_off_a_start_that_the_boat_is_still_planning(laptop):
    def request(daemon):
        line = daemon.accept()[0].makefile("rw", buffering=1)
        while (command := json.loads(line.readline())["command"]) == "status":
            print("{}", file=line, flush=True)
        return line, command

    with socket.socket(socket.AF_UNIX) as daemon:
        daemon.bind(str(laptop.boat.folder / "control.sock"))
        daemon.listen()
        daemon.settimeout(30)
        with laptop.start("start") as starting:
            unanswered, first = request(daemon)
            starting.send_signal(signal.SIGINT)
        line, second = request(daemon)
        unanswered.close()
        line.close()
    assert (first, second) == ("start", "call-off")


@pytest.mark.parametrize("host", ["-v", "-oPort=1", "pi@-v", "boat one", "boat;", "$(boat)", "boat\n", ""])
def test_a_host_cannot_be_an_option_or_code(host):
    with pytest.raises(Refusal, match="is no host"):
        Ssh(host)


@pytest.mark.parametrize("host", ["boat", "pi@boat-2.local", "10.0.0.5", "fe80::1%wlan0", "ssh://pi@[::1]:2222"])
def test_the_usual_ways_to_name_a_host_are_taken(host):
    assert Ssh(host)


def test_the_boats_shell_sees_one_plain_word():
    request = Run([AWKWARD, "a\nb", os.fsdecode(b"\xe9.csv")], attended=False)
    assert re.fullmatch(r"\w[\w=-]*", packed(request), re.ASCII)
    assert unpacked(packed(request)) == request


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--host=boat", "sim", "a.csv"], "Leave out --host"),
        (["--host", "status"], "and then a command"),
        (["status", "--host"], "and then a command"),
        (["--host", "a", "stop", "--host", "b"], "twice"),
    ],
)
def test_a_slip_is_refused_before_any_connection(wherry, arguments, message):
    result = wherry(*arguments, env={"PATH": ""})
    assert result.returncode == 1
    assert message in result.stderr

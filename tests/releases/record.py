"""Records what this version promises and stores, in a folder named after it. Run it once, as the version is released.

python -m tests.releases.record
"""

import json
import shutil
import subprocess
import tempfile
from importlib.metadata import version
from pathlib import Path

import msgspec

from control.settings import Gains
from drivers.compasses.calibration import Calibration
from onboard.config.settings import Settings, load_settings
from onboard.mavlink.items import WireItem, pack
from onboard.missions.voyages import voyage_of
from onboard.state.store import Outing, Parameter, Progress, ResumeState, StateStore, StoredMission
from planner import Circle, Fence, Mission, PlanOptions, Polygon, Waypoint, plan_route
from planner.frame import LocalFrame
from tests.onboard.daemon.rig import WHERRY
from tests.onboard.lake import DOCK, LakeBoat
from tests.releases.interface import interface

KILL_PIN = 17
# Over the defaults, so that every key of the file has a value.
DEVICES = {
    "gps": {"ublox_rate_hz": 5},
    "compass": {"driver": "nmea", "port": "/dev/ttyUSB1", "declination_deg": 3.5},
    "imu": {"driver": "mpu6050", "address": 0x68},
    "sounder": {"port": "/dev/ttyUSB2"},
    "battery": {"driver": "ina226", "shunt_ohms": 0.002},
    "pins": {"kill_switch": KILL_PIN, "status_led": 27, "heartbeat": 22, "sampler": 23},
    "limits": {"mission_minutes": 90, "battery_low_volts": 14.0, "battery_critical_volts": 13.0},
    "faults": {"link-lost": "home"},
    "mavlink": {"endpoints": ["udpin:127.0.0.1:14550", "/dev/ttyUSB0,57600"], "key_file": "/etc/wherry/mavlink.key"},
}
BOATS = {
    "twin": {"pwm": {"chip": "/sys/class/pwm/pwmchip0", "left": {"channel": 0}, "right": {"channel": 1}}},
    "rudder": {
        "boat": {"drive": "rudder"},
        "compass": {"driver": "qmc5883l", "address": 0x0D, "yaw_deg": 90},
        "pwm": {
            "driver": "pca9685",
            "address": 0x41,
            "throttle": {"channel": 0, "stop_us": 1000},
            "rudder": {"channel": 3, "reversed": True},
        },
    },
}


def toml_lines(table, name=""):
    yield from (f"{key} = {json.dumps(value)}" for key, value in table.items() if not isinstance(value, dict | None))
    for key, inner in table.items():
        if isinstance(inner, dict):
            yield from ("", f"[{name}{key}]", *toml_lines(inner, f"{name}{key}."))


def mission():
    place = LocalFrame(*DOCK).to_geo
    shore = tuple(place(*corner) for corner in [(-20, -20), (60, -20), (60, 50), (-20, 50)])
    island = tuple(place(*corner) for corner in [(30, 20), (40, 20), (35, 30)])
    stations = (
        Waypoint("Mühlbach", *place(0, 7), dwell=2),
        Waypoint("reeds", *place(6, 9), radius=1.5, speed=1.0),
        Waypoint("deep", *place(7, 2)),
    )
    fence = Fence((Polygon(shore, (island,), "lake"),), (Circle(place(45, 0), 4, "buoy"),))
    return Mission(stations, "spring", home=DOCK, fence=fence), PlanOptions(start=DOCK, reorder=False, margin=2.0)


def write_state(folder, outputs):
    """That of a boat which lost its power after the first station."""
    store, utc = StateStore(folder), 1780311600.0
    folder.mkdir()
    store.mission.save(StoredMission("spring-1", *mission(), order=(0, 1, 2), planned_from=DOCK))
    store.progress.save(Progress("spring-1", (1, 2)))
    store.outing.save(Outing(DOCK, utc))
    store.under_way.save(ResumeState("auto", utc, 0))
    store.gains.save(Gains(acceleration=1.9, drag=0.6, uncertainty=0.3))
    soft_iron = (1.02, 0.01, 0.0), (0.01, 0.98, 0.0), (0.0, 0.0, 1.0)
    store.calibration.save(Calibration(hard_iron=(2e-6, -3e-6, 1e-6), soft_iron=soft_iron, strength=4.8e-5))
    store.outputs.save(outputs)
    store.parameters.save({"boat.cruise_speed": Parameter(1.2, 1.5)})
    store.signing.save(36024120000000)


def write_ground_stations_mission(folder):
    """Its items are stored packed, so beside them is what they unpack to."""
    items = [WireItem(3, 16, 1, 2.5, 1.5, 0.0, 0.0, 475900000 + 700 * n, 113400000 - 300 * n, 0.0) for n in range(3)]
    fence = [WireItem(0, 5003, 1, 200.0, 0.0, 0.0, 0.0, 475900000, 113400000, 0.0)]
    stations = tuple(Waypoint(str(n), item.x / 1e7, item.y / 1e7, 1.5, dwell=2.5) for n, item in enumerate(items) if n)
    sent = Mission(stations, "Ground station", ordered=True, fence=Fence((Circle(DOCK, 200.0),)))
    folder.mkdir()
    StateStore(folder).mission.save(
        StoredMission("radio-1", sent, PlanOptions(), (0, 1), DOCK, pack(items), pack(fence))
    )
    (folder / "items.txt").write_text(json.dumps([items, fence]) + "\n")


def write_logs(folder):
    """A whole voyage with every sensor and a fault, and the same cut short."""
    tables = {"battery": DEVICES["battery"], "limits": DEVICES["limits"], "pins": {"kill_switch": KILL_PIN}}
    boat = LakeBoat(folder, "heron", "calm", gyro=True, **tables)
    boat.battery.volts = 16.4
    boat.hardware.header.grounded.add(KILL_PIN)
    boat.sail(seconds=2)
    boat.launch(voyage_of(*mission(), plan_route(*mission())))
    for second in range(120):
        boat.gps.has_fix = not 12 <= second < 16
        boat.gps.send_depth(3 + second / 10)
        boat.sail(seconds=1, until=lambda: boat.at_home)
    assert (boat.at_home, boat.visited, boat.raised) == (True, 3, ["gps-lost"])
    boat.close()
    whole = (folder / "voyage-0001.mcap").read_bytes()
    (folder / "voyage-0002.mcap").write_bytes(whole[: len(whole) // 3])


def record(folder):
    (folder / "interface.txt").write_text("\n".join(sorted(interface())) + "\n")
    for name, tables in BOATS.items():
        everything = msgspec.to_builtins(msgspec.convert(DEVICES | tables, Settings))
        (folder / f"{name}.toml").write_text("\n".join(toml_lines(everything)) + "\n")
    write_state(folder / "state", load_settings(folder / "twin.toml").pwm)
    write_ground_stations_mission(folder / "ground-station")
    write_logs(folder / "state" / "logs")
    for log in (folder / "state" / "logs").glob("*.mcap"):
        for name, options in ("track", ["--every", "2"]), ("stations", ["--stations"]):
            export = [WHERRY, "log", "export", log, *options, "-o", folder / f"{log.stem}.{name}.csv"]
            subprocess.run(export, check=True, capture_output=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as draft:
        record(Path(draft))
        print(shutil.copytree(draft, Path(__file__).parent / version("wherry")))  # never over an earlier record

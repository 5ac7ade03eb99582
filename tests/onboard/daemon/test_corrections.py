"""Corrections through a real daemon, to the receiver's port."""

import base64
import json
import subprocess
import sys
from contextlib import closing

import msgspec

from onboard.logs.reader import read_log
from tests.drivers.rtk.casters import LOOPBACK, PASSWORD, frame, str2str
from tests.onboard.daemon.rig import Rig, eventually
from tests.onboard.mavlink.live import LiveStation, call, free_port
from tests.onboard.mavlink.test_rtcm import FRAMES, send


def receive(rig, ending):
    """What the receiver is sent, until it ends like this."""
    received = bytearray()
    eventually(lambda: received.extend(rig.port.read()) or received.endswith(ending))
    return bytes(received)


def test_from_a_caster_and_then_from_a_ground_station_with_no_trace_of_the_password(tmp_path, program, shared_data):
    data = (shared_data / "recordings/rtcm/USCL00CHL0.rtcm3").read_bytes()
    (tmp_path / "password").write_text(f"{PASSWORD}\n")
    udp, first = free_port(), frame(20)
    with str2str(program) as (port, feed):
        settings = f"""
            [mavlink]
            endpoints = ["udpin:{LOOPBACK}:{udp}"]
            [rtk]
            host = "{LOOPBACK}"
            port = {port}
            mount = "LAKE"
            user = "boat"
            password_file = "password"
            lost_seconds = 2
        """
        with closing(Rig(tmp_path, settings)) as rig, call(udp) as end:
            rig.start_daemon()
            eventually(lambda: feed.sendall(first) or (rig.status().corrections.frames and not rig.status().faults))
            feed.sendall(b"noise" + frame(300)[:200] + data)
            assert receive(rig, data).replace(first, b"") == data
            eventually(lambda: rig.status().faults == ["corrections-lost"])
            rig.set_out((0, 200))  # it only warns

            told = rig.succeed("status") + rig.wherry("doctor").stdout
            assert "caster receiving; last from the caster" in told or "caster retrying" in told
            assert f"corrections-lost: No RTK corrections. The caster {LOOPBACK}:{port}" in told
            assert "password is open to every user" in " ".join(told.split())

            station = LiveStation(end)
            eventually(lambda: send(station, [first]) or rig.status().corrections.source != "caster")
            send(station, FRAMES)
            assert receive(rig, FRAMES[-1]).replace(first, b"") == b"".join(FRAMES)
            eventually(lambda: send(station, [first]) or not rig.status().faults)
            rig.ask("stop")
            status = rig.succeed("status", "--json")
    assert json.loads(status)["sensors"]["fix_type"] == "single"
    log = msgspec.json.encode(list(read_log(json.loads(status)["log"]))).decode()
    assert "corrections-lost" in log
    for secret in PASSWORD, base64.b64encode(f"boat:{PASSWORD}".encode()).decode():
        assert secret not in told + status + log + rig.journal
    assert '"user":null,"password_file":null' in log


def test_a_boat_without_a_caster_never_loads_the_client():
    check = "import sys, onboard.daemon.main, onboard.daemon.corrections; sys.exit('drivers.rtk.ntrip' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0

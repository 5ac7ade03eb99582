import signal
from contextlib import closing

from onboard.bench.live import PseudoTerminal
from tests.onboard.daemon.rig import Rig, eventually

PAYLOAD = """
[pwm.servos.valve]
channel = 2
stop_us = 1100

[samplers.bottle]
servo = "valve"
pulse_us = 1900
seconds = 60

[instruments.sonde]
driver = "lines"
port = "{folder}/sonde"
baud = 9600
columns = ["temperature_c", "oxygen_mg_l"]
"""


def test_a_dead_sonde_blocks_the_start_and_the_guard_ends_a_firing(tmp_path):
    with closing(Rig(tmp_path, PAYLOAD.format(folder=tmp_path), channels=3)) as rig:
        rig.start_daemon()
        lat, lon = rig.world.frame.to_geo(0, 4)
        rig.succeed("upload", "-", input=f"name,lat,lon,sample,bottle\nDeep,{lat:.7f},{lon:.7f},yes,B7\n")
        refusal = rig.wherry("start")
        assert (refusal.returncode, "instrument sonde" in refusal.stderr) == (1, True)

        with closing(PseudoTerminal(tmp_path / "sonde")) as sonde:
            rig.bench.feeders = [lambda world: sonde.write(b"%.2f,8.1\r\n" % (12 + world.time % 1))]
            eventually(lambda: not rig.status().faults)
            assert "Oxygen 8.1 mg/L" in rig.succeed("status")
            rig.succeed("start")
            eventually(lambda: rig.chip.pulse_us(2) == 1900)
            assert "sampling at Deep" in rig.succeed("status")
            rig.daemon.send_signal(signal.SIGKILL)
            eventually(lambda: rig.chip.pulse_us(2) == 1100)
            with rig.bench.lock:
                rig.bench.feeders = []
        assert rig.stored("progress")["fired"] == [[0, 1]]

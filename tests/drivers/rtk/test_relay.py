"""From the relay to the receiver's wire."""

import os
import subprocess
import threading
from contextlib import closing, suppress

import pytest
from pyubx2 import SET, UBXReader

from drivers import DeviceError, Fix, LinuxHardware, open_sensors
from drivers.gps.ublox import setup_messages
from drivers.rtk.inputs import correction_input
from drivers.rtk.relay import CorrectionRelay
from drivers.rtk.rtcm import RtcmFramer
from drivers.rtk.settings import CorrectionSettings
from drivers.stubs import sentences
from drivers.stubs.gps import StubGps
from drivers.stubs.ublox import StubUblox
from onboard.bench.live import PseudoTerminal
from tests.drivers.rig import UTC, Rig, settings
from tests.drivers.rtk.casters import frame, unused_port
from tests.onboard.daemon.rig import eventually

FRAMES = [frame(size, size) for size in (25, 500, 1029)]


class Receiver(StubGps):
    """Taking bytes takes the time that they need on the line."""

    def __init__(self, hardware, baud):
        super().__init__(baud)
        self.received, self._hardware = b"", hardware

    def receive(self, data):
        self.received += data
        self._hardware.sleep(10 * len(data) / self.baud)


def wired(baud=115200, **rtk):
    rig = Rig(gps={"baud": baud})
    receiver = rig.wires.attach_serial("/dev/serial0", Receiver(rig.wires, baud))
    rig.poll("gps")
    return rig, receiver, relay_of(rig, **rtk)


def relay_of(rig, **rtk):
    way_in = correction_input(CorrectionSettings(**rtk), rig.settings.gps, rig.sensors["gps"].device, rig.wires)
    return CorrectionRelay(way_in, rig.wires.clock)


def pass_on(relay, frames, source="caster"):
    relay.offer(source, frames)
    relay.write_waiting()


def test_a_second_source_waits_until_the_first_has_been_silent():
    rig, receiver, relay = wired()
    for second in range(20):
        if second < 10:
            pass_on(relay, [frame(20, second)])
        pass_on(relay, [frame(30, second)], "ground station")
        rig.wires.sleep(1.0)
    assert list(map(len, RtcmFramer().feed(receiver.received))) == [20] * 10 + [30] * 6
    assert relay.source == "ground station"


def test_a_slow_line_gets_whole_fresh_frames_and_the_bases_position():
    _, receiver, relay = wired(baud=4800)
    observations, position = [frame(500, number) for number in range(10)], frame(25, message_type=1005)
    pass_on(relay, [*observations, position])
    assert receiver.received == b"".join([*observations[:3], position])
    assert (relay.written, relay.dropped) == (4, 7)


def test_corrections_go_on_after_the_receiver_was_unplugged():
    rig, receiver, relay = wired()
    receiver.unplug()
    rig.poll("gps")
    pass_on(relay, FRAMES)
    assert relay.failure.startswith("/dev/serial0")
    receiver.plug_in()
    rig.run(2, "gps")
    rig.wires.sleep(2)
    pass_on(relay, FRAMES[:1])
    assert (receiver.received, relay.failure) == (FRAMES[0], None)


def test_a_port_of_their_own():
    rig, receiver, relay = wired(receiver_port="/dev/ttyAMA2", receiver_baud=38400)
    pass_on(relay, FRAMES)
    assert "correct rtk.receiver_port" in relay.failure
    second = rig.wires.attach_serial("/dev/ttyAMA2", Receiver(rig.wires, 38400))
    rig.wires.sleep(2)
    pass_on(relay, FRAMES)
    assert (receiver.received, second.received) == (b"", b"".join(FRAMES))


@pytest.mark.parametrize("generation", [8, 9])
def test_a_ublox_with_corrections_is_asked_for_high_precision_and_again_after_it_loses_power(generation):
    rig = Rig(gps={"ublox_rate_hz": 1})
    ublox = rig.wires.attach_serial("/dev/serial0", StubUblox(generation))
    rig.poll("gps")
    assert not ublox.high_precision
    pass_on(relay_of(rig), FRAMES)
    assert ublox.high_precision
    ublox.brown_out()
    for second in range(12):
        ublox.send_fix(UTC + second, 47.59, 11.34)
        rig.run(1, "gps")
    assert (ublox.high_precision, ublox.gst_period) == (True, 1)


def test_pyubx2_reads_the_requests_for_high_precision_and_a_gst_each_second_on_a_slow_line():
    asked = {}
    for message in setup_messages(5, 9600, high_precision=True):
        asked |= vars(UBXReader.parse(message, msgmode=SET))
    assert (asked["highPrec"], asked["limit82"], asked["CFG_NMEA_HIGHPREC"]) == (1, 0, 1)
    assert asked["CFG_MSGOUT_NMEA_ID_GST_UART1"] == asked["CFG_MSGOUT_NMEA_ID_GST_USB"] == 5


def test_fixes_are_read_while_the_port_takes_no_more_corrections(tmp_path):
    hardware, devices = LinuxHardware(), settings(gps={"port": str(tmp_path / "gps")}, compass={"driver": "none"})
    (gps,) = open_sensors(devices, hardware)
    relay = CorrectionRelay(correction_input(CorrectionSettings(), devices.gps, gps.device, hardware), hardware.clock)
    with closing(PseudoTerminal(tmp_path / "gps")) as port, closing(gps), closing(relay):
        gps.poll(0.0)
        threading.Thread(target=relay.serve, daemon=True).start()
        relay.offer("caster", [frame(1029)] * 200)
        eventually(lambda: relay.written)
        port.write(sentences.epoch(UTC, 47.59, 11.34))
        assert isinstance(eventually(lambda: gps.poll(0.0))[0], Fix)
        assert eventually(lambda: relay.failure).startswith(f"{tmp_path}/gps: ")


def test_a_real_gpsd_passes_them_on(program, tmp_path):
    number, hardware = unused_port(), LinuxHardware()
    devices = settings(gps={"driver": "gpsd", "gpsd_port": number}, compass={"driver": "none"})
    way_in = correction_input(CorrectionSettings(), devices.gps, open_sensors(devices, hardware)[0].device, hardware)
    with pytest.raises(DeviceError, match="gpsd passes no corrections on"):
        way_in.write(FRAMES[0])

    def accepted():
        port.write(sentences.epoch(UTC, 47.59, 11.34))
        with suppress(DeviceError):  # until gpsd has recognised the receiver
            way_in.write(FRAMES[0])
            return True

    # Its made-up fixes must not reach the clients of a gpsd that this machine may be running.
    environment = os.environ | {"GPSD_SHM_KEY": "0x57485259", "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/bus"}
    with closing(PseudoTerminal(tmp_path / "gps")) as port, closing(way_in):
        port.link.chmod(0o666)  # gpsd gives up root before it opens the port again
        command = [program("gpsd"), "-N", "-n", "-S", str(number), port.link.resolve()]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment) as gpsd:
            try:
                eventually(accepted)
                for each in FRAMES[1:]:
                    way_in.write(each)
                framer, received = RtcmFramer(), []
                eventually(lambda: received.extend(framer.feed(port.read())) or received == FRAMES)
            finally:
                gpsd.terminate()

"""The ways into a receiver: the port that it is read on, a second port, or gpsd."""

import errno
import os
from collections.abc import Callable
from contextlib import suppress

import msgspec

from drivers.buses.hardware import READ_TIMEOUT, Hardware, Port
from drivers.buses.serial_stream import StreamDevice, write_in_pieces
from drivers.errors import DeviceError, reason, serial_failure
from drivers.gps.ublox import UbloxDevice
from drivers.rtk.relay import CorrectionInput
from drivers.rtk.settings import CorrectionSettings
from drivers.settings import GpsSettings

_GPSD_PIECE_BYTES = 255  # the most that gpsd 3.22 takes in one request
_GPSD_ANSWER_SECONDS = 3.0


def correction_input(
    settings: CorrectionSettings, gps: GpsSettings, device: StreamDevice, hardware: Hardware
) -> CorrectionInput:
    """`device` is the one that reads the receiver. No port is opened before the first frame."""
    path = settings.receiver_port
    if path is not None and (gps.driver == "gpsd" or os.path.realpath(path) != os.path.realpath(gps.port)):
        return _SecondPort(settings, device, hardware)
    return _ThroughGpsd(gps, hardware) if gps.driver == "gpsd" else _SharedPort(device)


def expect_corrections(device: StreamDevice) -> None:
    """Has the receiver report to the millimetre, if it is one that Wherry sets up."""
    if isinstance(device, UbloxDevice):
        device.ask_for_high_precision()


class _SharedPort:
    def __init__(self, device: StreamDevice) -> None:
        self._device = device

    def write(self, frame: bytes) -> None:
        expect_corrections(self._device)
        try:
            self._device.write(frame)
        except OSError as error:
            raise self._device.explain(error) from None

    def close(self) -> None:
        """The port belongs to its reader."""


class _OwnPort:
    """A port that is opened on demand, and again after a failure."""

    def __init__(self, connect: Callable[[], Port]) -> None:
        self._connect = connect
        self._port: Port | None = None

    def write(self, frame: bytes) -> None:
        try:
            self._port = self._port or self._connect()
            self._send(self._port, frame)
        except OSError as error:
            self.close()
            raise self._explain(error) from None

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()

    def _send(self, port: Port, frame: bytes) -> None:
        raise NotImplementedError

    def _explain(self, error: OSError) -> DeviceError:
        raise NotImplementedError


class _SecondPort(_OwnPort):
    def __init__(self, settings: CorrectionSettings, device: StreamDevice, hardware: Hardware) -> None:
        self._path, self._device = str(settings.receiver_port), device
        super().__init__(lambda: hardware.serial(self._path, settings.receiver_baud))

    def _send(self, port: Port, frame: bytes) -> None:
        expect_corrections(self._device)
        write_in_pieces(port, frame)

    def _explain(self, error: OSError) -> DeviceError:
        return serial_failure(self._path, "rtk.receiver_port", error)


class _ThroughGpsd(_OwnPort):
    """gpsd writes the `hexdata` of a DEVICE request to its one receiver, and answers when it has."""

    def __init__(self, gps: GpsSettings, hardware: Hardware) -> None:
        super().__init__(lambda: hardware.connect(gps.gpsd_host, gps.gpsd_port))

    def _send(self, port: Port, frame: bytes) -> None:
        for start in range(0, len(frame), _GPSD_PIECE_BYTES):
            port.write(
                b"?DEVICE=%b\n" % msgspec.json.encode({"hexdata": frame[start : start + _GPSD_PIECE_BYTES].hex()})
            )
            self._await_answer(port)

    def _await_answer(self, port: Port) -> None:
        answer = b""
        for _ in range(round(_GPSD_ANSWER_SECONDS / READ_TIMEOUT)):
            answer += port.read()
            if b'"class":"ERROR"' in answer:
                raise OSError(errno.EIO, "it refuses them")
            if b'"class":"DEVICE"' in answer and answer.endswith(b"\n"):
                return
        raise OSError(errno.ETIMEDOUT, "it does not answer")

    def _explain(self, error: OSError) -> DeviceError:
        return DeviceError(
            f"gpsd passes no corrections on: {reason(error)}. It must be running, with just one receiver. "
            "Or wire the receiver's second port, and name it in rtk.receiver_port."
        )

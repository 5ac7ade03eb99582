"""Opening an instrument's serial port, and splitting its text into lines."""

from drivers.buses.hardware import Framing, Hardware, InstrumentHardware, Port
from drivers.errors import DeviceError

_LONGEST_LINE = 2048
_OVERLONG = b"\xff"  # stands for the start of a line that was too long to keep, and makes the rest unreadable


def extended(hardware: Hardware, need: str) -> InstrumentHardware:
    if not isinstance(hardware, InstrumentHardware):
        raise DeviceError(f"{type(hardware).__name__} has no {need}. Give it the methods of InstrumentHardware.")
    return hardware


def open_serial(hardware: Hardware, port: str, baud: int, framing: Framing) -> Port:
    if framing == Framing():
        return hardware.serial(port, baud)
    return extended(hardware, f"{framing} serial port").framed_serial(port, baud, framing)


class LineSplitter:
    """Lines end in CR, LF or both. Empty ones are dropped."""

    def __init__(self) -> None:
        self.unfinished = b""

    def feed(self, data: bytes) -> list[str]:
        *lines, rest = (self.unfinished + data).replace(b"\r", b"\n").split(b"\n")
        self.unfinished = rest if len(rest) <= _LONGEST_LINE else _OVERLONG
        return [line.decode("latin-1") for line in lines if line]


def excerpt(text: str) -> str:
    """The start of what a device sent, quoted and safe to print."""
    return ascii(text[:60]) + ("..." if len(text) > 60 else "")

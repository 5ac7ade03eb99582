"""Atlas Scientific's EZO circuits, after their datasheets."""

import re

from drivers.stubs.i2c import StubChip
from drivers.stubs.serial_device import StubSerialDevice

_ADDRESSES = {"DO": 0x61, "ORP": 0x62, "pH": 0x63, "EC": 0x64, "RTD": 0x66}


class StubEzo:
    """The commands of one circuit, whose `kind` is as it names itself. `reading` is the text that `R` gives."""

    def __init__(self, kind: str, reading: str, *, outputs: str = "", scale: str = "c") -> None:
        self.kind, self.reading, self.outputs, self.scale = kind, reading, outputs, scale
        self.compensation = 25.0

    def obey(self, command: str) -> tuple[str | None, float]:
        """The answer, or None for an unknown command, and the seconds that it takes."""
        command = command.upper()
        if command == "R":
            return self.reading, 0.9 if self.kind in ("pH", "ORP") else 0.6
        if self.kind in ("pH", "DO", "EC") and re.fullmatch(r"T,-?\d+(\.\d+)?", command):
            self.compensation = float(command[2:])
            return "", 0.3
        answers = {"I": f"?I,{'D.O.' if self.kind == 'DO' else self.kind},2.16"}
        if self.kind in ("DO", "EC"):
            answers["O,?"] = f"?O,{self.outputs}"
        if self.kind == "RTD":
            answers["S,?"] = f"?S,{self.scale}"
        return answers.get(command), 0.3


class StubEzoI2c(StubChip):
    """A read gives a code: 1 and the answer, 2 for a syntax error, 254 while it is busy, or 255 with no data."""

    def __init__(self, circuit: StubEzo, address: int | None = None) -> None:
        self.circuit = circuit
        self.slowness = 1.0
        super().__init__(address or _ADDRESSES[circuit.kind])

    def brown_out(self) -> None:
        self.circuit.compensation = 25.0
        self._answer, self._ready_at = b"\xff", 0.0

    def send(self, data: bytes) -> None:
        text, seconds = self.circuit.obey(data.decode("latin-1"))
        # A Pi reads the first character with its top bit set.
        marked = bytes(byte | 0x80 * (not index) for index, byte in enumerate((text or "").encode()))
        self._answer = b"\x02" if text is None else b"\x01" + marked
        self._ready_at = self.clock() + seconds * self.slowness - 1e-9

    def receive(self, count: int) -> bytes:
        if self.clock() < self._ready_at:
            return b"\xfe".ljust(count, b"\0")
        answer, self._answer = self._answer, b"\xff"
        return answer.ljust(count, b"\0")[:count]


class StubEzoUart(StubSerialDevice):
    """As shipped, it sends a reading each second, and `*OK` after each command."""

    def __init__(self, circuit: StubEzo, baud: int = 9600) -> None:
        super().__init__(baud)
        self.circuit = circuit
        self.continuous = True
        self.says_ok = True
        self._typed = b"\xff"  # noise at power-up spoils the first command
        self._due: list[tuple[float, str]] = []
        self._next_reading = 0.0

    def receive(self, data: bytes) -> None:
        *commands, self._typed = (self._typed + data).split(b"\r")
        for command in (each.decode("latin-1") for each in commands):
            text, seconds = ("", 0.0) if command == "C,0" else self.circuit.obey(command)
            self.continuous &= command != "C,0"
            lines = ["*ER"] if text is None else [text, "*OK" * self.says_ok]
            self._due += [(self.clock() + seconds - 1e-9, line) for line in lines if line]

    def advance(self) -> None:
        now = self.clock()
        if self.continuous and now >= self._next_reading:
            self._next_reading = now + 1
            self._due.append((now, self.circuit.reading))
        self.send("".join(f"{line}\r" for at, line in self._due if at <= now).encode())
        self._due = [(at, line) for at, line in self._due if at > now]

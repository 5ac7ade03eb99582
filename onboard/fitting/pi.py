"""Which Raspberry Pi this is, and what its boot files must say for a boat's devices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from drivers.instruments.settings import Ds18b20Settings, EzoSettings
from onboard.config.settings import Settings

_HEADER_PORTS = ("/dev/serial0", "/dev/ttyAMA0", "/dev/ttyS0")
_SERIAL_CONSOLE = re.compile(r"console=(?:serial0|ttyAMA0|ttyS0)\b\S*")
_ONE_WIRE_PIN = 4
_PWM_FUNCTIONS = {12: 4, 13: 4, 18: 2, 19: 2}
_OTHER_MODELS = re.compile(r"none|(pi|cm)\d\w*\+?")


class Edit(NamedTuple):
    """A change to a boot file."""

    file: str
    verb: str  # "add" or "remove"
    line: str
    reason: str
    done: bool

    def __str__(self) -> str:
        return f"In {self.file}, {self.verb} {self.line} ({self.reason})"


@dataclass(frozen=True)
class Pi:
    model: str
    boot: str = "/boot/firmware"
    config: str = ""
    cmdline: str = ""

    @classmethod
    def find(cls, root: Path) -> Self | None:
        names = ("proc/device-tree/model", "sys/firmware/devicetree/base/model")
        model = next(filter(None, (read_text(root / name).strip("\0\n") for name in names)), "")
        if not model.startswith("Raspberry Pi"):
            return None
        # Since Bookworm, /boot/config.txt is only a note that points to /boot/firmware.
        older = (root / "boot/config.txt").exists() and not (root / "boot/firmware").exists()
        boot = "boot" if older else "boot/firmware"
        config = re.sub(
            r"(?m)^include\s+(\S+)",
            lambda line: read_text(root / boot / line[1]),
            read_text(root / boot / "config.txt"),
        )
        return cls(model, f"/{boot}", config, read_text(root / boot / "cmdline.txt"))

    @property
    def is_five(self) -> bool:
        return re.search(r"(Pi|Module) 5", self.model) is not None

    @property
    def uart(self) -> str:
        """The port on GPIO14 and 15. A Pi 5's serial0 can be its debug connector."""
        return "/dev/ttyAMA0" if self.is_five else "/dev/serial0"

    def edits(self, settings: Settings) -> list[Edit]:
        """Every edit that these devices need, including those already made."""
        lines = self._lines()
        return [edit for each in (self._i2c, self._one_wire, self._serial, self._pwm) for edit in each(settings, lines)]

    def pins_taken(self, settings: Settings) -> dict[int, str]:
        """The header pins that a bus or the PWM uses, each with the name of its user."""
        taken = dict.fromkeys((2, 3), "I2C") if 1 in i2c_buses(settings) else {}
        taken |= dict.fromkeys((14, 15), "the UART") if _uses_uart(settings) else {}
        if _uses_one_wire(settings):
            taken |= dict.fromkeys(_one_wire_pins(self._lines()) or [_ONE_WIRE_PIN], "the 1-Wire bus")
        return taken | dict.fromkeys(self._pwm_pins(self._lines()), "PWM")

    def _i2c(self, settings: Settings, lines: list[str]) -> Iterator[Edit]:
        if 1 in i2c_buses(settings):
            yield self._add("dtparam=i2c_arm=on", "the I2C bus", _parameter(lines, "i2c_arm", "i2c", "i2c1"))

    def _one_wire(self, settings: Settings, lines: list[str]) -> Iterator[Edit]:
        if _uses_one_wire(settings):
            yield self._add("dtoverlay=w1-gpio", f"the 1-Wire bus on GPIO{_ONE_WIRE_PIN}", bool(_one_wire_pins(lines)))

    def _serial(self, settings: Settings, lines: list[str]) -> Iterator[Edit]:
        if not _uses_uart(settings):
            return
        overlays = {line.removeprefix("dtoverlay=").partition(",")[0] for line in lines}
        if self.is_five:
            routed = bool(overlays & {"uart0-pi5", "uart0"}) or _parameter(lines, "uart0")
            yield self._add("dtoverlay=uart0-pi5", "the UART on GPIO14 and 15", routed)
        else:
            yield self._add("enable_uart=1", "the UART on GPIO14 and 15", "enable_uart=1" in lines)
            freed = bool(overlays & {"disable-bt", "miniuart-bt"})
            yield self._add("dtoverlay=disable-bt", "the better UART, which Bluetooth has otherwise", freed)
        console = _SERIAL_CONSOLE.search(self.cmdline)
        word = console[0] if console else "console=serial0,115200"
        gone = bool(self.cmdline) and console is None
        yield Edit(f"{self.boot}/cmdline.txt", "remove", word, "a login prompt would share the UART", gone)

    def _pwm(self, settings: Settings, lines: list[str]) -> Iterator[Edit]:
        pwm = settings.pwm
        if pwm.driver != "sysfs" or not (pwm.chip or "/sys").startswith("/sys"):
            return
        channels = {12: 0, 13: 1, 14: 2, 15: 3, 18: 2, 19: 3} if self.is_five else {12: 0, 13: 1, 18: 0, 19: 1}
        wanted = {output.channel for output in pwm.outputs.values()}
        pins = [next((pin for pin in _PWM_FUNCTIONS if channels[pin] == channel), None) for channel in sorted(wanted)]
        match pins:
            case [int(first), int(second)]:
                line = f"dtoverlay=pwm-2chan,pin={first},func={_PWM_FUNCTIONS[first]}"
                line += f",pin2={second},func2={_PWM_FUNCTIONS[second]}"
                routed = wanted <= {channels.get(pin) for pin in self._pwm_pins(lines)}
                yield self._add(line, f"pulses on GPIO{first} and {second}, in place of any other pwm line", routed)
        if not self.is_five:
            quiet = bool(self.config) and not _parameter(lines, "audio")
            yield Edit(f"{self.boot}/config.txt", "remove", "dtparam=audio=on", "sound would share the PWM", quiet)

    def _pwm_pins(self, lines: list[str]) -> Iterator[int]:
        for line in lines:
            overlay, *options = line.split(",")
            given = {"pin": "18", "func": "2", "pin2": "19", "func2": "2"}
            given |= {name: value for name, _, value in (option.partition("=") for option in options)}
            for suffix in {"dtoverlay=pwm": [""], "dtoverlay=pwm-2chan": ["", "2"]}.get(overlay, []):
                pin = int(given[f"pin{suffix}"]) if given[f"pin{suffix}"].isdecimal() else -1
                if given[f"func{suffix}"] == str(_PWM_FUNCTIONS.get(pin, 4)):
                    yield pin

    def _add(self, line: str, reason: str, done: bool) -> Edit:
        return Edit(f"{self.boot}/config.txt", "add", line, reason, done)

    def _lines(self) -> list[str]:
        """The lines of config.txt that apply to this model."""
        lines, applies = [], True
        for line in (line.partition("#")[0].strip() for line in self.config.splitlines()):
            if line.startswith("["):
                section = line.strip("[]").lower()
                if section == "all" or _OTHER_MODELS.fullmatch(section):
                    applies = section in self._sections()
            elif line and applies:
                lines.append(line)
        return lines

    def _sections(self) -> set[str]:
        if "Zero" in self.model:
            return {"all", "pi0", "pi0w", *(["pi02"] if "Zero 2" in self.model else [])}
        found = re.search(r"(Pi|Module) ((\d)\d*)", self.model)
        if found is None:
            return {"all"}
        sections = {"all", f"pi{found[3]}", f"{'cm' if found[1] == 'Module' else 'pi'}{found[2]}"}
        return sections | ({"pi3+"} if "Plus" in self.model else set())


def i2c_buses(settings: Settings) -> set[int]:
    chips = (settings.compass, settings.imu, settings.battery, settings.pwm)
    circuits = {each.bus for each in settings.instruments.values() if isinstance(each, EzoSettings) and not each.port}
    return circuits | {chip.bus for chip in chips if chip.driver not in ("none", "nmea", "sysfs", "gpio")}


def read_text(path: Path) -> str:
    """The text of a system file, or "" if it cannot be read."""
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError:
        return ""


def _uses_uart(settings: Settings) -> bool:
    return any(port in _HEADER_PORTS for port in (*settings.serial_ports.values(), settings.rtk.receiver_port))


def _uses_one_wire(settings: Settings) -> bool:
    return any(isinstance(each, Ds18b20Settings) for each in settings.instruments.values())


def _one_wire_pins(lines: list[str]) -> list[int]:
    pins = (re.search(r"gpiopin=(\d+)", line) for line in lines if line.startswith("dtoverlay=w1-gpio"))
    return [int(pin[1]) if pin else _ONE_WIRE_PIN for pin in pins]


def _parameter(lines: list[str], *names: str) -> bool:
    """Whether the last dtparam with one of these names turns it on."""
    given = [each for line in lines if line.startswith("dtparam=") for each in line.removeprefix("dtparam=").split(",")]
    values = [value for name, _, value in (each.partition("=") for each in given) if name in names]
    return bool(values) and values[-1] in ("", "on", "true", "yes", "1")

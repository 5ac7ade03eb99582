"""The boat's configuration."""

import os
from pathlib import Path
from typing import Annotated, Self

from msgspec import Meta, field
from msgspec.structs import asdict, replace

from control.config import AutopilotConfig, MissionSettings
from control.faults.limits import Limits
from control.faults.table import Action
from control.settings import BoatSettings, Gains, InstalledSensors
from drivers.samplers import PIN_SAMPLER
from drivers.settings import DeviceSettings
from onboard.config.file import DEFAULT_SOCKET, DEFAULT_STATE_DIR, beside, config_path, read_table
from onboard.config.logs import LogSettings
from onboard.config.mavlink import Endpoint, MavlinkSettings
from onboard.config.rtk import RtkSettings
from onboard.config.validation import convert_table

OUTPUTS_OF_DRIVE = {"twin": ("left", "right"), "rudder": ("throttle", "rudder")}


class Settings(DeviceSettings, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """The whole file."""

    state_dir: Annotated[
        str, Meta(min_length=1, description="Where the mission, its progress, the calibration and the logs are kept")
    ] = DEFAULT_STATE_DIR
    socket: Annotated[str, Meta(min_length=1, description="The Unix socket that takes commands")] = DEFAULT_SOCKET
    boat: BoatSettings = field(default_factory=BoatSettings)
    gains: Gains = field(default_factory=Gains)
    mission: MissionSettings = field(default_factory=MissionSettings)
    limits: Limits = field(default_factory=Limits)
    faults: dict[str, Action] = field(default_factory=dict)
    logs: LogSettings = field(default_factory=LogSettings)
    mavlink: MavlinkSettings = field(default_factory=MavlinkSettings)
    rtk: RtkSettings = field(default_factory=RtkSettings)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.autopilot_config()
        self._check_radios()
        self._check_samplers()
        self._check_correction_port()
        if self.battery.driver != "none" and self.limits.battery_low_volts is None:
            # A half-empty pack has the voltage of a full one with a cell fewer, so it cannot be guessed.
            raise ValueError("a battery monitor needs battery_low_volts in [limits]: about 3.5 V for each lithium cell")
        wanted = OUTPUTS_OF_DRIVE[self.boat.drive]
        tables = " and ".join(f"[pwm.{name}]" for name in wanted)
        for name in (name for names in OUTPUTS_OF_DRIVE.values() for name in names):
            if (getattr(self.pwm, name) is None) == (name in wanted):
                fault = "is missing" if name in wanted else "is of no use"
                raise ValueError(f'[pwm.{name}] {fault}: boat.drive = "{self.boat.drive}" takes {tables}')

    def _check_correction_port(self) -> None:
        own = self.rtk.receiver_port
        radios = [("mavlink", each.place) for each in map(Endpoint.parse, self.mavlink.endpoints)]
        for name, port in [*self.serial_ports.items(), *radios]:
            if own and name != "gps" and os.path.realpath(port) == os.path.realpath(own):
                raise ValueError(f"rtk.receiver_port is the port in [{name}]. Name the receiver's own")

    def _check_radios(self) -> None:
        for radio in (each.place for each in map(Endpoint.parse, self.mavlink.endpoints) if each.kind == "serial"):
            for name, port in self.serial_ports.items():
                if os.path.realpath(port) == os.path.realpath(radio):
                    raise ValueError(f"{radio} in [mavlink] is the port in [{name}]. Give the radio one of its own")

    def _check_samplers(self) -> None:
        if self.pins.sampler is not None and PIN_SAMPLER in self.samplers:
            raise ValueError(f"pins.sampler and [samplers.{PIN_SAMPLER}] have one name: rename the second")
        users: dict[tuple[object, ...], str] = {}
        for name, sampler in self.samplers.items():
            if sampler.servo is None:
                if sampler.number is not None and (other := users.setdefault((sampler.number,), name)) != name:
                    raise ValueError(f"samplers.{other} and samplers.{name} have one number: give each its own")
            elif sampler.servo not in self.pwm.servos:
                raise ValueError(f"samplers.{name}.servo needs a table [pwm.servos.{sampler.servo}], with its channel")
            elif sampler.pulse_us == self.pwm.servos[sampler.servo].stop_us:
                raise ValueError(f"samplers.{name}.pulse_us is where its servo rests: give the pulse that fires it")
            elif (other := users.setdefault((sampler.servo, sampler.pulse_us), name)) != name:
                raise ValueError(f"samplers.{other} and samplers.{name} have one servo and pulse_us: give each its own")

    def autopilot_config(self) -> AutopilotConfig:
        motors = [output for name, output in self.pwm.outputs.items() if name != "rudder"]
        boat = replace(self.boat, reverse=False) if any(motor.one_way for motor in motors) else self.boat
        return AutopilotConfig(
            boat=boat, gains=self.gains, mission=self.mission, limits=self.limits, faults=self.faults
        )

    def installed_sensors(self) -> InstalledSensors:
        return InstalledSensors(
            self.compass.driver != "none", self.battery.driver != "none", self.pins.kill_switch is not None
        )

    def with_tuning(self, tuned: Gains | None) -> Self:
        """A gain that the file changes from its default wins over the measured one."""
        if tuned is None:
            return self
        defaults = asdict(Gains())
        chosen = {name: value for name, value in asdict(self.gains).items() if value != defaults[name]}
        return replace(self, gains=replace(tuned, **chosen))

    @property
    def logs_dir(self) -> Path:
        return Path(self.state_dir) / "logs"


def load_settings(path: Path | None = None) -> Settings:
    """Reads `path`, else the file that WHERRY_CONFIG names, else /etc/wherry/boat.toml."""
    path = config_path(path)
    table, text = read_table(path)
    settings = convert_table(table, Settings, text, str(path))
    if key_file := settings.mavlink.key_file:
        settings = replace(settings, mavlink=replace(settings.mavlink, key_file=str(beside(path, key_file))))
    if password_file := settings.rtk.password_file:
        settings = replace(settings, rtk=replace(settings.rtk, password_file=str(beside(path, password_file))))
    return replace(settings, state_dir=str(beside(path, settings.state_dir)), socket=str(beside(path, settings.socket)))

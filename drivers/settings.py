"""Which devices a boat has, and how they are wired."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field
from msgspec.structs import force_setattr, replace

from drivers.buses.settings import Address, Baud, BusNumber, refuse_sharing
from drivers.instruments.settings import AnyInstrument, EzoSettings, MeasuringSettings
from drivers.instruments.sharing import check_instruments
from drivers.outputs.settings import PwmSettings
from drivers.readings import INSTRUMENT_PREFIX
from drivers.samplers import PIN_SAMPLER, SamplerSettings

UsualAddress = Annotated[
    Annotated[int, Meta(ge=0x08, le=0x77)] | None, Meta(description="I2C address; left out, the usual ones are tried")
]
Pin = Annotated[int, Meta(ge=0, le=27)] | None

_USUAL_SOUND_SPEED = 1500.0
_EPOCH_BITS = 1600  # RMC and GGA on the wire


class Mounted(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """How a sensor is turned from lying flat, chip side up, with its X axis to the bow: yaw, then pitch, then roll."""

    yaw_deg: Annotated[
        float, Meta(ge=-360, le=360, description="Where the sensor's X axis points, in degrees clockwise from the bow")
    ] = 0.0
    pitch_deg: Annotated[float, Meta(ge=-90, le=90, description="How far its X axis is raised, in degrees")] = 0.0
    roll_deg: Annotated[
        float, Meta(ge=-360, le=360, description="Its roll to the right about X, in degrees; 180 is upside down")
    ] = 0.0


class GpsSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """The GPS receiver."""

    driver: Annotated[
        Literal["nmea", "gpsd"], Meta(description="nmea reads the serial port; gpsd asks a running gpsd")
    ] = "nmea"
    port: Annotated[
        str, Meta(min_length=1, description="Serial port; for a USB receiver, its name under /dev/serial/by-id/")
    ] = "/dev/serial0"
    baud: Baud = 9600
    ublox_rate_hz: Annotated[
        Annotated[int, Meta(ge=1, le=10)] | None,
        Meta(description="Fixes per second to ask of a u-blox receiver; left out, nothing is sent to it"),
    ] = None
    gpsd_host: Annotated[str, Meta(min_length=1, description="Where gpsd runs")] = "127.0.0.1"
    gpsd_port: Annotated[int, Meta(ge=1, le=65535, description="TCP port of gpsd")] = 2947
    forward_m: Annotated[
        float, Meta(ge=-20, le=20, description="How far the antenna is ahead of the boat's centre, in metres")
    ] = 0.0
    starboard_m: Annotated[
        float, Meta(ge=-20, le=20, description="How far the antenna is to starboard of the boat's centre, in metres")
    ] = 0.0
    height_m: Annotated[
        Annotated[float, Meta(ge=0, le=20)] | None,
        Meta(description="Height of the antenna above the water, in metres; bed heights from RTK need it"),
    ] = None

    def __post_init__(self) -> None:
        if self.ublox_rate_hz is None:
            return
        if self.driver == "gpsd":
            raise ValueError("gps.ublox_rate_hz cannot be set through gpsd: remove it, and use gpsd's ubxtool")
        if self.ublox_rate_hz * _EPOCH_BITS >= self.baud:
            raise ValueError(
                f"gps.ublox_rate_hz is {self.ublox_rate_hz}, which is more than {self.baud} baud can carry: "
                "lower it, or raise the receiver's speed and gps.baud"
            )

    @property
    def antenna(self) -> tuple[float, float]:
        return self.forward_m, self.starboard_m


class CompassSettings(Mounted, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """The compass: a chip on the I2C bus, or an instrument that talks NMEA."""

    driver: Annotated[
        Literal["auto", "nmea", "none", "hmc5883l", "qmc5883l", "qmc5883p", "ist8310", "lis3mdl", "bno055"],
        Meta(description="A chip's name; auto finds the chip by its ID; nmea reads HDT, THS, HDG, HDM and ROT"),
    ] = "auto"
    port: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(description="Serial port of an NMEA compass; left out, it shares the GPS port"),
    ] = None
    baud: Baud = 4800
    bus: BusNumber = 1
    address: UsualAddress = None
    declination_deg: Annotated[
        Annotated[float, Meta(ge=-180, le=180)] | None,
        Meta(description="Magnetic declination, in degrees east; left out, it comes from the World Magnetic Model"),
    ] = None

    def __post_init__(self) -> None:
        if self.port is not None and self.driver != "nmea":
            raise ValueError('compass.port is for an NMEA compass: set compass.driver = "nmea", or remove the port')
        if self.driver in ("nmea", "bno055") and (self.pitch_deg or self.roll_deg):
            raise ValueError(
                f"compass.pitch_deg and compass.roll_deg cannot correct the {self.driver} driver's heading: "
                "mount the compass upright, and remove them"
            )


class ImuSettings(Mounted, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A gyro and accelerometer, which give the turn rate and keep the compass right when the boat heels."""

    driver: Annotated[Literal["none", "mpu6050"], Meta(description="The chip's name")] = "none"
    bus: BusNumber = 1
    address: UsualAddress = None


class SounderSettings(MeasuringSettings, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """An echo sounder."""

    driver: Annotated[
        Literal["nmea", "ping1d"], Meta(description="nmea reads DPT or DBT; ping1d is a Blue Robotics Ping")
    ] = "nmea"
    port: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(description="Its serial port; left out, depths are taken from the ports of the GPS and the compass"),
    ] = None
    baud: Annotated[
        int, Meta(ge=1200, le=921600, description="Speed of the serial port, in baud; a Ping1D's default is 115200")
    ] = 4800
    draft_m: Annotated[
        Annotated[float, Meta(ge=0, le=20)] | None,
        Meta(description="How far the transducer is below the waterline, in metres; left out, DPT's own offset"),
    ] = None
    sound_speed: Annotated[
        Annotated[float, Meta(ge=1350, le=1650)] | None,
        Meta(description="Speed of sound in this water, in m/s; left out, depths are not corrected for it"),
    ] = None
    assumed_sound_speed: Annotated[
        float, Meta(ge=1350, le=1650, description="Speed of sound that an NMEA sounder reckons with, in m/s")
    ] = _USUAL_SOUND_SPEED
    min_confidence: Annotated[
        float, Meta(ge=0, le=100, description="A Ping1D's confidence, in percent, below which a depth is flagged")
    ] = 50.0
    period_seconds: Annotated[
        float, Meta(ge=0.05, le=10, description="Seconds from one request for a Ping1D's depth to the next")
    ] = 0.2

    def __post_init__(self) -> None:
        if self.driver != "ping1d":
            return
        if self.port is None:
            raise ValueError("sounder.port is missing: a Ping1D needs a serial port of its own")
        if self.assumed_sound_speed != _USUAL_SOUND_SPEED:
            raise ValueError("sounder.assumed_sound_speed is for an NMEA sounder: remove it, and set sound_speed")
        if self.baud == 4800:
            force_setattr(self, "baud", 115200)

    @property
    def is_fitted(self) -> bool:
        """Any setting shows that there is one, even if it shares another's port."""
        return replace(self, required=True) != SounderSettings()

    def below_surface(self, below_transducer: float, own_offset: float = 0.0) -> float:
        """The depth of the water, from the range that the sounder gives and the draft that it was told."""
        scale = (self.sound_speed or self.assumed_sound_speed) / self.assumed_sound_speed
        return below_transducer * scale + (own_offset if self.draft_m is None else self.draft_m)


class BatterySettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """The monitor on the motors' battery."""

    driver: Annotated[Literal["none", "ina219", "ina226"], Meta(description="The chip's name")] = "none"
    bus: BusNumber = 1
    address: Address = 0x40
    shunt_ohms: Annotated[
        Annotated[float, Meta(ge=1e-5, le=10)] | None,
        Meta(description="Resistance of the shunt, in ohms; left out, only the voltage is read"),
    ] = None
    capacity_wh: Annotated[
        Annotated[float, Meta(ge=1, le=1e6)] | None,
        Meta(
            description="What a full battery holds: its volts times its amp-hours. With it, the boat turns home in time"
        ),
    ] = None
    chemistry: Annotated[
        Literal["li-ion", "lipo", "lifepo4", "lead-acid", "nimh"] | None, Meta(description="Needed with a capacity")
    ] = None
    cells: Annotated[
        Annotated[int, Meta(ge=1, le=40)] | None,
        Meta(description="Cells in series, needed with a capacity; a 12 V lead-acid battery has 6"),
    ] = None
    reserve_percent: Annotated[float, Meta(ge=0, le=80, description="The charge to land with, in per cent")] = 20.0

    def __post_init__(self) -> None:
        if self.capacity_wh is not None and self.driver == "none":
            raise ValueError("capacity_wh needs a battery monitor: set its driver. Without one, upload with --range")
        if self.capacity_wh is not None and (self.chemistry is None or self.cells is None):
            raise ValueError('capacity_wh needs chemistry and cells too, as in chemistry = "li-ion" and cells = 4')


class PinSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Pins of the Pi's header, by their BCM numbers. One that is left out is not touched."""

    kill_switch: Annotated[Pin, Meta(description="Pin that a normally closed switch holds to ground")] = None
    status_led: Annotated[Pin, Meta(description="Pin of an LED, lit when high")] = None
    heartbeat: Annotated[Pin, Meta(description="Pin that toggles on every tick, for a hardware cut-off")] = None
    sampler: Annotated[Pin, Meta(description="Pin that is pulsed at each station, or where the mission says")] = None
    sampler_seconds: Annotated[float, Meta(ge=0.05, le=3600, description="Length of that pulse, in seconds")] = 1.0
    sampler_active_low: Annotated[bool, Meta(description="Pulse it low, as many relay boards need")] = False

    @property
    def used(self) -> dict[str, int]:
        named = {name: getattr(self, name) for name in ("kill_switch", "status_led", "heartbeat", "sampler")}
        return {name: pin for name, pin in named.items() if pin is not None}


class DeviceSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """All the devices of a boat."""

    gps: GpsSettings = field(default_factory=GpsSettings)
    compass: CompassSettings = field(default_factory=CompassSettings)
    imu: ImuSettings = field(default_factory=ImuSettings)
    sounder: SounderSettings = field(default_factory=SounderSettings)
    instruments: Annotated[
        dict[str, AnyInstrument], Meta(description="Sondes and probes, each under a name of your choice")
    ] = {}
    battery: BatterySettings = field(default_factory=BatterySettings)
    pwm: PwmSettings = field(default_factory=PwmSettings)
    pins: PinSettings = field(default_factory=PinSettings)
    samplers: Annotated[
        dict[str, SamplerSettings], Meta(description="Those that a mission fires, each under a name of your choice")
    ] = {}

    @property
    def all_samplers(self) -> dict[str, SamplerSettings]:
        """With that of `pins.sampler` first."""
        pins = self.pins
        if pins.sampler is None:
            return self.samplers
        first = SamplerSettings(pin=pins.sampler, active_low=pins.sampler_active_low, seconds=pins.sampler_seconds)
        return {PIN_SAMPLER: first, **self.samplers}

    @property
    def header_pins(self) -> dict[str, int]:
        """Those of [pins] and [samplers], by their keys."""
        pins = {f"pins.{name}": pin for name, pin in self.pins.used.items()}
        return pins | {f"samplers.{name}.pin": each.pin for name, each in self.samplers.items() if each.pin is not None}

    def __post_init__(self) -> None:
        pins = self.header_pins
        if self.pwm.driver == "gpio":
            pins |= {f"pwm.{name}.channel": output.channel for name, output in self.pwm.channels.items()}
        refuse_sharing(pins)
        ports = self._other_ports()
        check_instruments(self.instruments, ports)
        if self.sounder.driver == "ping1d":
            refuse_sharing({f"{name}.port": port for name, port in ports.items() if port == self.sounder.port})

        circuits = {
            f"{INSTRUMENT_PREFIX}{name}.address": f"{each.i2c_address:#04x} on I2C bus {each.bus}"
            for name, each in self.instruments.items()
            if isinstance(each, EzoSettings) and each.port is None
        }
        chips: dict[str, CompassSettings | ImuSettings | BatterySettings | PwmSettings]
        chips = {"compass": self.compass, "imu": self.imu, "battery": self.battery, "pwm": self.pwm}
        refuse_sharing(
            {
                f"{name}.address": f"{chip.address:#04x} on I2C bus {chip.bus}"
                for name, chip in chips.items()
                if chip.address is not None and chip.driver not in ("none", "nmea", "sysfs", "gpio")
            }
            | circuits
        )

    @property
    def serial_ports(self) -> dict[str, str]:
        """The port of each table that has one, such as "gps" or "instruments.sonde"."""
        ports = {INSTRUMENT_PREFIX + name: getattr(each, "port", None) for name, each in self.instruments.items()}
        return self._other_ports() | {table: port for table, port in ports.items() if port}

    def _other_ports(self) -> dict[str, str]:
        ports = {name: getattr(getattr(self, name), "port", None) for name in self.__struct_fields__}
        if self.gps.driver == "gpsd":
            del ports["gps"]
        return {table: port for table, port in ports.items() if isinstance(port, str)}

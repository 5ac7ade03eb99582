"""The `[pwm]` tables."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from drivers.buses.settings import Address, BusNumber, refuse_sharing

Channel = Annotated[int, Meta(ge=0, le=53, description="PWM channel; with the gpio driver, the BCM pin number")]

_LAST_CHANNEL = {"pca9685": 15, "gpio": 27}


class OutputSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """One ESC or servo. A longer pulse is ahead, or to starboard."""

    channel: Channel
    min_us: Annotated[float, Meta(ge=500, le=2500, description="Shortest pulse, in microseconds")] = 1000.0
    stop_us: Annotated[
        float,
        Meta(ge=500, le=2500, description="Pulse that stops it, in microseconds; for a one-way ESC, same as min_us"),
    ] = 1500.0
    max_us: Annotated[float, Meta(ge=500, le=2500, description="Longest pulse, in microseconds")] = 2000.0
    deadband_us: Annotated[
        float, Meta(ge=0, le=300, description="Microseconds on each side of stop that the ESC ignores, to be skipped")
    ] = 0.0
    reversed: Annotated[bool, Meta(description="Swap ahead and astern, or port and starboard")] = False

    def __post_init__(self) -> None:
        if not self.min_us <= self.stop_us < self.max_us:
            raise ValueError(
                f"stop_us ({self.stop_us:g}) must be at least min_us ({self.min_us:g}) "
                f"and less than max_us ({self.max_us:g})"
            )
        ahead, astern = self.max_us - self.stop_us, self.stop_us - self.min_us
        if self.deadband_us >= (ahead if self.one_way else min(ahead, astern)):
            raise ValueError(f"deadband_us ({self.deadband_us:g}) leaves no travel between stop_us and its limits")
        if self.one_way and self.reversed:
            raise ValueError("reversed cannot turn a one-way ESC round: swap two of the motor's wires instead")

    @property
    def one_way(self) -> bool:
        return self.stop_us == self.min_us


class ServoSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A servo that works a sampler."""

    channel: Channel
    stop_us: Annotated[float, Meta(ge=500, le=2500, description="Pulse at which it rests, in microseconds")] = 1000.0


class PwmSettings(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """What makes the pulses, and the outputs on it."""

    driver: Annotated[
        Literal["sysfs", "pca9685", "gpio"],
        Meta(description="sysfs is the Pi's own PWM; pca9685 a board on I2C; gpio is timed in software, and jitters"),
    ] = "sysfs"
    chip: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(description="Folder of the kernel's PWM chip; left out, the Pi's own is found"),
    ] = None
    bus: BusNumber = 1
    address: Address = 0x40
    oscillator_hz: Annotated[
        float, Meta(ge=20e6, le=30e6, description="True frequency of the PCA9685's clock, in hertz: each chip differs")
    ] = 25e6
    frequency_hz: Annotated[float, Meta(ge=40, le=400, description="Pulses per second")] = 50.0
    arming_seconds: Annotated[
        float, Meta(ge=0, le=30, description="Seconds of stop pulses that the ESCs need before they will run")
    ] = 2.0
    left: Annotated[OutputSettings | None, Meta(description="The port thruster of a twin drive")] = None
    right: Annotated[OutputSettings | None, Meta(description="The starboard thruster of a twin drive")] = None
    throttle: Annotated[OutputSettings | None, Meta(description="The motor of a rudder boat")] = None
    rudder: Annotated[OutputSettings | None, Meta(description="The rudder's servo")] = None
    servos: Annotated[dict[str, ServoSettings], Meta(description="Those of samplers, each under a name")] = {}

    def __post_init__(self) -> None:
        refuse_sharing({f"pwm.{name}.channel": output.channel for name, output in self.channels.items()})
        for name, output in self.channels.items():
            if output.channel > (last := _LAST_CHANNEL.get(self.driver, output.channel)):
                raise ValueError(
                    f"pwm.{name}.channel is {output.channel}, but the {self.driver} driver has 0 to {last}"
                )
        for name, output in self.outputs.items():
            if output.max_us >= 1e6 / self.frequency_hz:
                raise ValueError(f"pwm.{name}.max_us does not fit between two pulses: lower pwm.frequency_hz")
        if self.rudder is not None and self.rudder.one_way:
            raise ValueError("pwm.rudder.stop_us is amidships, and must lie between min_us and max_us")

    @property
    def outputs(self) -> dict[str, OutputSettings]:
        """The outputs that are configured, by name."""
        named = {"left": self.left, "right": self.right, "throttle": self.throttle, "rudder": self.rudder}
        return {name: output for name, output in named.items() if output is not None}

    @property
    def channels(self) -> dict[str, "PwmChannel"]:
        """The outputs and the samplers' servos, by their keys below [pwm]."""
        return {**self.outputs, **{f"servos.{name}": servo for name, servo in self.servos.items()}}


PwmChannel = OutputSettings | ServoSettings

"""The sensors that the settings call for."""

from functools import partial

from drivers.attitude import TiltFilter
from drivers.battery import BatteryMonitor
from drivers.buses.hardware import Hardware
from drivers.compasses.calibration import Calibration
from drivers.compasses.compass import Compass
from drivers.imu import Imu
from drivers.pins import KillSwitchInput
from drivers.readings import Depth, Fix, Heading, NoFix, TurnRate
from drivers.sensor import Device, Sensor
from drivers.settings import DeviceSettings


def open_sensors(settings: DeviceSettings, wires: Hardware, *, calibration: Calibration | None = None) -> list[Sensor]:
    """The sensors that the settings call for, of "gps", "compass", "imu", "sounder", "battery" and "kill-switch",
    and "instruments.NAME" for each instrument.

    It touches no device: each sensor opens its own when it is first polled. Each kind of reading has one source,
    since two gyros or two sounders would disagree.
    """
    devices = _streams(settings, wires)
    tilt, has_imu = TiltFilter(), settings.imu.driver != "none"
    if has_imu:
        devices["imu"] = Imu(settings.imu, wires, tilt)
    if settings.compass.driver not in ("nmea", "none"):
        devices["compass"] = Compass(settings.compass, wires, tilt, calibration, gives_turn_rate=not has_imu)
    if settings.battery.driver != "none":
        devices["battery"] = BatteryMonitor(settings.battery, wires)
    if settings.pins.kill_switch is not None:
        devices["kill-switch"] = KillSwitchInput(settings.pins.kill_switch, wires)
    if settings.instruments:
        from drivers.instruments.devices import instrument_devices

        devices |= instrument_devices(settings.instruments, wires)
    return [Sensor(name, device, wires) for name, device in devices.items()]


def _streams(settings: DeviceSettings, hardware: Hardware) -> dict[str, Device]:
    from drivers.buses.serial_stream import SerialConfig, SerialDevice
    from drivers.gps.gpsd import GpsdDevice
    from drivers.gps.ublox import UbloxDevice
    from drivers.instruments.ping1d import Ping1d
    from drivers.nmea.heading_depth import HeadingDepthDecoder

    gps, compass, sounder = settings.gps, settings.compass, settings.sounder
    gps_port = gps.port if gps.driver == "nmea" else None
    # Each port has its own, or the DPT of one would outrank the DBT of another.
    heading_depth = partial(HeadingDepthDecoder, compass.declination_deg, compass.yaw_deg, sounder)
    headings: tuple[type, ...] = (Heading, TurnRate) if settings.imu.driver == "none" else (Heading,)
    depths: tuple[type, ...] = (Depth,)
    from_gps: tuple[type, ...] = (Fix, NoFix)

    others: dict[str, Device] = {}
    if sounder.driver == "ping1d":
        others["sounder"] = Ping1d(sounder, hardware)
        depths = ()
    elif sounder.port is not None and sounder.port not in (gps_port, compass.port):
        config = SerialConfig.of("sounder", sounder.port, sounder.baud)
        others["sounder"] = SerialDevice(config, hardware, depths, heading_depth())
        depths = ()
    if compass.port is not None and compass.port != gps_port:
        config = SerialConfig.of("compass", compass.port, compass.baud)
        others["compass"] = SerialDevice(config, hardware, headings + depths, heading_depth())
    elif compass.driver == "nmea":
        from_gps += headings
    from_gps += depths

    if gps.driver == "gpsd":
        return {"gps": GpsdDevice(gps, hardware, from_gps, heading_depth()), **others}
    config = SerialConfig.of("gps", gps.port, gps.baud)
    if gps.ublox_rate_hz is not None:
        return {"gps": UbloxDevice(config, gps.ublox_rate_hz, hardware, from_gps, heading_depth()), **others}
    return {"gps": SerialDevice(config, hardware, from_gps, heading_depth()), **others}

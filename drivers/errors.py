"""What a driver raises when its device fails."""

import errno

_FORBIDDEN = (errno.EACCES, errno.EPERM)


class DeviceError(Exception):
    """A device is absent, refuses, or gives nonsense. The message names the cause and the remedy."""


class NoReadingError(DeviceError):
    """The port works, so it is kept open: opening it again resets some instruments, which then never finish booting."""


class GarbledError(NoReadingError):
    """A device sends bytes, but nothing that its driver understands."""


class BaudError(GarbledError):
    """What it sends is not even text, as at a wrong speed."""


def serial_failure(port: str, key: str, error: OSError) -> DeviceError:
    if error.errno in _FORBIDDEN:
        return DeviceError(f"{port}: permission denied. Add this user to the dialout group.")
    if error.errno in (errno.EBUSY, errno.EAGAIN):
        return DeviceError(f"{port} is in use. Stop the other reader: the Wherry daemon, gpsd or a login console.")
    if error.errno == errno.ENOENT:
        return DeviceError(f"{port} does not exist. Plug the device in, or correct {key}.")
    if "Inappropriate ioctl" in str(error):  # pyserial keeps the text of this error, but not its number
        return DeviceError(f"{port} is not a serial port. Correct {key}.")
    return DeviceError(f"{port}: {reason(error)}. Check the cable, and that {key} names a serial port.")


def i2c_failure(device: str, bus: int, error: OSError) -> DeviceError:
    if error.errno in _FORBIDDEN:
        return DeviceError(f"/dev/i2c-{bus}: permission denied. Add this user to the i2c group.")
    if error.errno == errno.ENOENT:
        return DeviceError(f"/dev/i2c-{bus} does not exist. Add dtparam=i2c_arm=on to config.txt, and reboot.")
    return DeviceError(f"The {device} does not answer on I2C bus {bus}: {reason(error)}. Check its wiring and power.")


def reason(error: OSError) -> str:
    return error.strerror or str(error)

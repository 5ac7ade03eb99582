"""A DS18B20 as Linux shows it, after the datasheet and the kernel's w1_therm.rst."""

_POWER_UP = 0x0550


class StubDs18b20:
    def __init__(self, celsius: float = 20.0, device_id: str = "28-0316a2794aff") -> None:
        self.id = device_id
        self.celsius = celsius
        self.plugged_in = True
        self.noisy = False  # its CRC fails, and the kernel gives the last good value
        self.browned_out = False  # it resets before each conversion ends
        self.shorted = False  # its data line is held low
        self._last_good = _POWER_UP

    def w1_slave(self) -> str:
        if not self.noisy:
            self._last_good = 0 if self.shorted else _POWER_UP if self.browned_out else round(self.celsius * 16)
        scratchpad = self._last_good.to_bytes(2, "little", signed=True) + bytes.fromhex("4b467fff0c10")
        scratchpad = bytes(8) if self.shorted else scratchpad
        crc = _crc8(scratchpad)
        shown = (scratchpad + bytes([crc ^ self.noisy])).hex(" ")
        return f"{shown} : crc={crc:02x} {'NO' if self.noisy else 'YES'}\n{shown} t={int(self._last_good * 62.5)}\n"


def _crc8(data: bytes) -> int:
    crc = 0
    for bit in (byte >> shift for byte in data for shift in range(8)):
        crc = crc >> 1 ^ (0x8C if (crc ^ bit) & 1 else 0)
    return crc

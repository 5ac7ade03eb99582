"""The CRC-16 of Modbus and SDI-12: polynomial 0x8005, least significant bit first."""


def _of_byte(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return value


_TABLE = [_of_byte(byte) for byte in range(256)]


def crc16(data: bytes, start: int) -> int:
    for byte in data:
        start = start >> 8 ^ _TABLE[(start ^ byte) & 0xFF]
    return start

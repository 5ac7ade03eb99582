"""What the sondes with a ready Modbus map measure, and where. Addresses are as on the wire, from 0."""

from typing import NamedTuple

# By the EXO's parameter code. Its dates and times, 51 to 54, are left out.
EXO_QUANTITIES = {
    1: "temperature_c",
    2: "temperature_f",
    5: "conductivity_us_cm",
    7: "specific_conductance_us_cm",
    10: "tds_g_l",
    12: "salinity_psu",
    17: "ph_potential_mv",
    18: "ph",
    19: "orp_mv",
    20: "pressure_psi",
    22: "sonde_depth_m",
    28: "sonde_battery_v",
    47: "ammonia_mg_l",
    48: "ammonium_mg_l",
    110: "tds_mg_l",
    112: "chloride_mg_l",
    190: "tss_mg_l",
    193: "chlorophyll_ug_l",
    194: "chlorophyll_rfu",
    211: "oxygen_percent",
    212: "oxygen_mg_l",
    214: "local_oxygen_percent",
    216: "phycocyanin_rfu",
    223: "turbidity_fnu",
    226: "phycoerythrin_ug_l",
    227: "fdom_rfu",
    230: "sonde_supply_v",
    238: "nlf_conductivity_us_cm",
}


class TrollParameter(NamedTuple):
    quantity: str
    factors: dict[int, float]  # to the unit of the quantity, by In-Situ's ID of the unit that the sonde is set to


_CONDUCTIVITY = {65: 1.0, 66: 1000.0}
_MG_L = {117: 1.0, 118: 0.001, 113: 1.0}
_RFU = {257: 1.0}

# By In-Situ's parameter ID.
TROLL_PARAMETERS = {
    1: TrollParameter("temperature_c", {1: 1.0, 2: 1 / 1.8, 3: 1.0}),
    3: TrollParameter("sonde_depth_m", {33: 0.001, 34: 0.01, 35: 1.0, 37: 0.0254, 38: 0.3048}),
    9: TrollParameter("conductivity_us_cm", _CONDUCTIVITY),
    10: TrollParameter("specific_conductance_us_cm", _CONDUCTIVITY),
    12: TrollParameter("salinity_psu", {97: 1.0, 98: 1.0}),
    13: TrollParameter("tds_mg_l", {113: 1.0, 114: 1000.0}),
    17: TrollParameter("ph", {145: 1.0}),
    19: TrollParameter("orp_mv", {162: 1.0, 163: 1000.0}),
    20: TrollParameter("oxygen_mg_l", _MG_L),
    21: TrollParameter("oxygen_percent", {177: 1.0}),
    24: TrollParameter("chloride_mg_l", _MG_L),
    25: TrollParameter("turbidity_ntu", {193: 1.0, 194: 1.0, 195: 1.0}),
    37: TrollParameter("nitrate_nitrogen_mg_l", _MG_L),
    39: TrollParameter("ammonium_nitrogen_mg_l", _MG_L),
    51: TrollParameter("chlorophyll_rfu", _RFU),
    55: TrollParameter("phycocyanin_rfu", _RFU),
    59: TrollParameter("phycoerythrin_rfu", _RFU),
    70: TrollParameter("fdom_rfu", _RFU),
}
_TROLL_400 = {1: 545, 3: 1053, 9: 537, 10: 553, 12: 561, 13: 569, 17: 1537, 19: 1553, 20: 37, 21: 53}


def troll_addresses(model: str) -> dict[int, int]:
    """Of each parameter's block of registers."""
    return _TROLL_400 if model == "aquatroll-400" else {each: 5450 + 7 * (each - 1) for each in TROLL_PARAMETERS}


class YosemitechMap(NamedTuple):
    addresses: dict[str, int]
    status: int | None = None  # the register whose first byte is an error code
    start: bytes | None = b"\x03\x25\x00\x00\x00"  # the request that makes it start measuring


def _probe(quantity: str) -> dict[str, int]:
    return {"temperature_c": 0x2600, quantity: 0x2602}


_Y4000 = ["oxygen_mg_l", "turbidity_ntu", "conductivity_ms_cm", "ph", "temperature_c", "orp_mv"]
_Y4000 += ["chlorophyll_ug_l", "algae_ug_l"]
YOSEMITECH_MAPS = {
    "yosemitech-y504": YosemitechMap(_probe("oxygen_percent")),
    "yosemitech-y510": YosemitechMap(_probe("turbidity_ntu"), 0x2604),
    "yosemitech-y511": YosemitechMap(_probe("turbidity_ntu"), 0x2604),
    "yosemitech-y514": YosemitechMap(_probe("chlorophyll_ug_l"), 0x2604),
    "yosemitech-y520": YosemitechMap(_probe("conductivity_ms_cm"), 0x2604, b"\x10\x1c\x00\x00\x00\x00"),
    "yosemitech-y532": YosemitechMap({"temperature_c": 0x2400, "ph": 0x2800}),
    "yosemitech-y4000": YosemitechMap({name: 0x2601 + 2 * index for index, name in enumerate(_Y4000)}, 0x0800, None),
}


def quantities_of(model: str) -> list[str]:
    if model in YOSEMITECH_MAPS:
        return list(YOSEMITECH_MAPS[model].addresses)
    if model == "ysi-exo":
        return list(EXO_QUANTITIES.values())
    return [TROLL_PARAMETERS[each].quantity for each in troll_addresses(model)]

"""Formats the status for people."""

from drivers.readings import DEPTH, SOUNDER
from onboard.ipc.protocol import Status
from onboard.logs.quantities import style_of
from onboard.logs.wording import duration_text
from onboard.vehicle.correction_state import CorrectionState

_FIX_WORDS: dict[str | None, str] = {"dgps": "DGPS fix", "float": "RTK float", "fixed": "RTK fixed"}


def printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def status_rows(status: Status) -> list[tuple[str, str]]:
    """A label and its text for each thing that is known."""
    rows = [
        ("Mode", mode_words(status)),
        ("Mission", _mission(status)),
        ("To go", duration_text(status.seconds_to_go) if status.seconds_to_go is not None else ""),
        ("Position", _position(status)),
        ("Battery", _battery(status)),
        ("Sensors", _sensors(status)),
        ("RTK", correction_words(status.corrections) if status.corrections else ""),
        *(("Measured", _measurements(status, source)) for source in status.measurements),
        ("Pulses", ", ".join(f"{name} {pulse:.0f} µs" for name, pulse in status.pulses_us.items())),
        ("Log", status.log or ""),
        *(("Fault", f"{name}: {message}") for name, message in status.fault_messages.items()),
        ("Faults", "" if status.faults else "none"),
    ]
    return [(label, printable(text)) for label, text in rows if text]


def mode_words(status: Status) -> str:
    return f"{status.mode}, {'armed' if status.armed else 'disarmed'}"


def correction_words(state: CorrectionState) -> str:
    parts = [
        state.caster and f"caster {state.caster}",
        "no corrections yet" if state.age_s is None else f"last from the {state.source} {state.age_s:.0f} s ago",
        f"{state.dropped:,} frames dropped, as the receiver's port is too slow: raise its baud" * state.too_slow,
    ]
    words = "; ".join(filter(None, parts))
    return f"{words}. {state.problem}" if state.problem and not state.lost else words  # the fault then tells it


def _mission(status: Status) -> str:
    if not status.total:
        return "none"
    parts = [
        status.mission,
        f"{status.visited} of {status.total} visited",
        f"{status.missed} missed" if status.missed else None,
        f"{status.gaps} gap{'s' * (status.gaps > 1)} to sail again" if status.gaps else None,
        f"{status.later_sorties} more sortie{'s' * (status.later_sorties > 1)}" if status.later_sorties else None,
        status.next and (f"{status.activity} at {status.next}" if status.activity else f"making for {status.next}"),
        "waiting for the fault to clear" if status.held_by_fault else None,
    ]
    return ", ".join(filter(None, parts))


def _battery(status: Status) -> str:
    battery = status.battery
    if battery is None:
        return ""
    rough = "" if battery.counted else ", by its voltage alone"
    parts = [f"{battery.percent:.0f} ± {max(battery.error_percent, 1):.0f} %, {battery.left_wh:,.0f} Wh{rough}"]
    if battery.way_home_percent is not None:
        parts.append(f"the way home needs {battery.way_home_percent:.0f} %")
    return "; ".join([*parts, f"the reserve is {battery.reserve_percent:g} %"])


def _position(status: Status) -> str:
    position = status.position
    if position is None:
        return "unknown"
    parts = [f"{position.lat:.6f}, {position.lon:.6f}", f"{position.speed_mps:.1f} m/s"]
    parts.append(f"heading {position.heading_deg:.0f}°")
    if position.cross_track_m is not None:
        parts.append(f"{abs(position.cross_track_m):.1f} m off the line")
    if position.from_home_m is not None:
        parts.append(f"{position.from_home_m:,.0f} m from home")
    return "; ".join(parts)


def _sensors(status: Status) -> str:
    sensors = status.sensors
    readings = (
        (sensors.satellites, "{} satellites"),
        (sensors.hdop, "HDOP {:.1f}"),
        (sensors.accuracy_m, "±{:.2f} m"),
        (sensors.correction_age_s, "corrections {:.0f} s old"),
        (sensors.compass_deg, "compass {:.0f}°"),
        (sensors.turn_rate_deg_s, "gyro {:+.0f}°/s"),
        (sensors.depth_m, "depth {:.1f} m"),
        (sensors.battery_volts, "battery {:.1f} V"),
        (sensors.battery_amps, "{:.1f} A"),
    )
    known = (form.format(value) for value, form in readings if value is not None)
    return ", ".join([_FIX_WORDS.get(sensors.fix_type, "GPS fix") if sensors.gps else "no GPS fix", *known])


def _measurements(status: Status, source: str) -> str:
    """The sounder's depth has its place among the sensors."""
    units = status.units.get(source, {})
    shown = {
        quantity: f"{value:.5g} {units.get(quantity, '')}".rstrip()
        for quantity, value in status.measurements[source].items()
        if (source, quantity) != (SOUNDER, DEPTH)
    }
    shown |= {quantity: f"({flag})" for quantity, flag in status.flags.get(source, {}).items()}
    readings = ", ".join(f"{style_of(quantity).label} {text}" for quantity, text in shown.items())
    return readings and f"{source}: {readings}"

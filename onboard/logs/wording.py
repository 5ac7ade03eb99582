"""Times and lengths as people read them."""

from datetime import UTC, datetime


def utc_text(seconds: float | None, pattern: str = "%Y-%m-%d %H:%M:%S") -> str:
    """Empty if the time is unknown, or is no date at all."""
    try:
        return "" if seconds is None else datetime.fromtimestamp(seconds, UTC).strftime(pattern)
    except (ValueError, OverflowError, OSError):
        return ""


def iso_text(seconds: float) -> str:
    """ISO 8601, to the millisecond."""
    text = utc_text(round(seconds, 3), "%Y-%m-%dT%H:%M:%S.%f")
    return text and f"{text[:-3]}Z"


def clock_text(seconds: float) -> str:
    """12:05, or 1:12:05."""
    minutes, second = divmod(max(0, round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def duration_text(seconds: float) -> str:
    minutes, second = divmod(max(0, round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours} h {minute} min" if hours else f"{minute} min {second} s" if minute else f"{second} s"


def length_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.1f} km"

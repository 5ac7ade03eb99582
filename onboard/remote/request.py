"""Requests from a laptop to a boat. They are sent as base64, so that the boat's shell never interprets user text."""

import base64
import json

import msgspec
from msgspec import Struct

from onboard.errors import Refusal

OTHER_VERSION = "The boat's Wherry does not understand this one. Install the same version on both."


class Run(Struct, tag=True):
    arguments: list[str]
    attended: bool  # whether it must end when the connection does


class Upload(Struct, tag=True, omit_defaults=True):
    """The mission and its options follow on standard input."""

    config: str | None
    as_json: bool
    ticket: str = ""  # by which it can be called off


class CallOffUpload(Struct, tag=True):
    """The boat prints whether the mission was stored all the same, as JSON."""

    config: str | None
    ticket: str


class SendLogs(Struct, tag=True, omit_defaults=True):
    voyage: str | None
    everything: bool
    config: str | None
    measurements: bool = False  # release 0.1.0 does not ask for them, and would store them over the logs


class SendSources(Struct, tag=True):
    """What `wherry results` needs of these sources, or of the boat's mission."""

    sources: list[str]
    mission_of: int | None
    config: str | None


class MarkFetched(Struct, tag=True):
    """These measurement files, by their paths on the boat, are safe on the other computer."""

    paths: list[str]


Request = Run | Upload | CallOffUpload | SendLogs | SendSources | MarkFetched


def packed(request: Request) -> str:
    # msgspec's own JSON refuses the surrogate escapes that Python uses for a file name that is not UTF-8.
    return base64.urlsafe_b64encode(json.dumps(msgspec.to_builtins(request)).encode()).decode()


def unpacked(word: str) -> Request:
    try:
        request: Request = msgspec.convert(json.loads(base64.urlsafe_b64decode(word)), Request)
    except (ValueError, msgspec.ValidationError):
        raise Refusal(OTHER_VERSION) from None
    return request

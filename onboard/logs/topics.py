"""The topics of a log, and the schemas that tell Foxglove and PlotJuggler what is in them."""

from typing import Any, get_args

import msgspec
from mcap.records import Channel, Schema
from msgspec import inspect

from onboard.logs.quantities import KNOWN_QUANTITIES
from onboard.records import GeoCommand, GeoEstimate, GeoEvent, GeoReadings, Measurement, Outputs, Pose, Setup, Voyage

# Raised only for a change that an older reader would misread. New fields and topics do not need it.
FORMAT = 1
FORMAT_KEY = "wherry.format"
STARTED_KEY = "wherry.started"

Record = Setup | Voyage | GeoCommand | GeoReadings | GeoEstimate | Outputs | GeoEvent | Measurement | Pose


class Timestamp(msgspec.Struct):
    sec: int
    nsec: int


class LocationFix(msgspec.Struct):
    """The position again, laid out as Foxglove's map panel wants it."""

    timestamp: Timestamp
    latitude: float
    longitude: float
    frame_id: str = "boat"
    altitude: float = 0.0
    position_covariance: tuple[float, ...] = (0.0,) * 9
    position_covariance_type: int = 0  # unknown


# The topic and the schema name of each. Viewers' saved layouts refer to both, so neither ever changes.
_CHANNELS: dict[type, tuple[str, str]] = {
    Setup: ("/setup", "wherry.Setup"),
    Voyage: ("/voyage", "wherry.Voyage"),
    GeoCommand: ("/commands", "wherry.Command"),
    GeoReadings: ("/readings", "wherry.Readings"),
    GeoEstimate: ("/estimate", "wherry.Estimate"),
    Outputs: ("/outputs", "wherry.Outputs"),
    GeoEvent: ("/events", "wherry.Event"),
    LocationFix: ("/location", "foxglove.LocationFix"),
    Measurement: ("/measurements", "wherry.Measurement"),
    Pose: ("/poses", "wherry.Pose"),
}
LOG_KINDS = tuple(kind for kind in _CHANNELS if kind is not Pose)
MEASUREMENT_KINDS = (Setup, Voyage, GeoEvent, Measurement, Pose)
CHANNEL_IDS = {kind: number for number, kind in enumerate(_CHANNELS, start=1)}
RECORD_TOPICS: dict[type[Record], str] = {kind: _CHANNELS[kind][0] for kind in get_args(Record)}

# The keys that a record's schema lists for its dictionaries of numbers. A message may have others.
_DICTIONARY_KEYS: dict[type, tuple[str, ...]] = {
    Outputs: ("left", "right", "throttle", "rudder"),
    Measurement: tuple(KNOWN_QUANTITIES),
}
_SCALARS = {inspect.BoolType: "boolean", inspect.IntType: "integer", inspect.FloatType: "number"}


def definitions(started: float, kinds: tuple[type, ...]) -> list[Schema | Channel]:
    """The records that open every part of a log, or of a measurement file."""
    metadata = {FORMAT_KEY: str(FORMAT), STARTED_KEY: repr(float(started))}
    records: list[Schema | Channel] = []
    for kind in kinds:
        number, (topic, name) = CHANNEL_IDS[kind], _CHANNELS[kind]
        schema = msgspec.json.encode(_schema(inspect.type_info(kind), _DICTIONARY_KEYS.get(kind, ())))
        records.append(Schema(id=number, name=name, encoding="jsonschema", data=schema))
        records.append(Channel(id=number, schema_id=number, topic=topic, message_encoding="json", metadata=metadata))
    return records


def _schema(kind: inspect.Type, keys: tuple[str, ...]) -> dict[str, Any] | None:
    """A JSON schema within what Foxglove reads, which msgspec's own are not.

    Foxglove refuses a whole topic for a `$ref`, a union, an object without `properties` or an array of arrays. A type
    that needs one of those gives None: its field is left out of the schema, but is still in the messages.
    """
    match kind:
        case inspect.StructType(array_like=False):
            fields = {
                field.encode_name: _schema(field.type, keys) for field in kind.fields if not _written_as_null(field)
            }
            return {"type": "object", "properties": {name: schema for name, schema in fields.items() if schema}}
        case inspect.DictType(value_type=inspect.FloatType()):
            return {"type": "object", "properties": {name: {"type": "number"} for name in keys}}
        case inspect.UnionType(types=(value, inspect.NoneType())) | inspect.Metadata(type=value):
            return _schema(value, keys)
        case inspect.CollectionType(item_type=item) | inspect.TupleType(item_types=(item, *_)):
            items = _schema(item, keys)
            return {"type": "array", "items": items} if items and items["type"] != "array" else None
        case inspect.StrType():
            return {"type": "string"}
    return {"type": _SCALARS[type(kind)]} if type(kind) in _SCALARS else None


def _written_as_null(field: inspect.Field) -> bool:
    """Whether the field can be null in a message, which would contradict the schema. A default None is omitted."""
    return field.required and isinstance(field.type, inspect.UnionType)

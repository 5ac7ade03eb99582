"""The stations and the track as GPX 1.1."""

from typing import TextIO
from xml.sax.saxutils import escape

from drivers.readings import DEPTH
from onboard.logs.export.values import Points, station_rows
from onboard.logs.track import Track
from planner.formats.text import xml_text


def _element(tag: str, content: str) -> str:
    return f"<{tag}>{content}</{tag}>" if content else ""


def _gpx_place(lat: str, lon: str) -> str:
    return f'lat="{lat}" lon="{"-" + lon if lon.startswith("180.") else lon}"'  # GPX has no 180° east


def write_gpx(track: Track, points: Points | None, stream: TextIO) -> None:
    def name(text: str) -> str:
        return _element("name", escape(xml_text(text)))

    stream.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="Wherry" xmlns="http://www.topografix.com/GPX/1/1"'
        ' xmlns:gpxtpx="http://www.garmin.com/xmlschemas/TrackPointExtension/v2" xmlns:wherry="urn:wherry:gpx:1">\n'
    )
    for station in station_rows(track):
        place = _gpx_place(station["target_lat"], station["target_lon"])
        outcome = station["status"] + (f", {station['distance_m']} m away" if station["distance_m"] else "")
        time = _element("time", station["arrived_utc"])
        stream.write(f"<wpt {place}>{time}{name(station['name'])}<desc>{outcome}</desc></wpt>\n")
    if points:
        stream.write(f"<trk>{name(track.title)}\n")
        own = ["battery_v", "battery_a", *(column for column in track.fixes.columns if column != "altitude_m")]
        names = ("lat", "lon", "altitude_m", "utc", DEPTH, "speed_mps", "course_deg", *own)
        tags = [f"wherry:{column}" for column in own]
        for segment in points.segments():
            stream.write("<trkseg>\n")
            for lat, lon, altitude, utc, depth, speed, course, *values in points.texts(segment, *names):
                motion = _element("gpxtpx:depth", depth) + _element("gpxtpx:speed", speed)
                extensions = _element("gpxtpx:TrackPointExtension", motion + _element("gpxtpx:course", course))
                extensions += "".join(map(_element, tags, values))
                content = _element("ele", altitude) + _element("time", utc) + _element("extensions", extensions)
                stream.write(f"<trkpt {_gpx_place(lat, lon)}>{content}</trkpt>\n")
            stream.write("</trkseg>\n")
        stream.write("</trk>\n")
    stream.write("</gpx>\n")

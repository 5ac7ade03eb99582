import struct
import zipfile

import pytest

from planner import MissionError
from planner.formats import limits
from planner.formats.source import Source
from tests.planner.formats import samples
from tests.planner.formats.samples import ISLAND, SQUARE, area, feature, geojson, gpx, item, kml, placemark, zipped


def test_a_file_over_50_mb_is_refused(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(MissionError, match="limit of 50 MB"):
        Source.load(tmp_path / "big")


def test_a_zip_cannot_pass_the_limit_whatever_size_it_states(read):
    data = bytearray(zipped({"doc.kml": bytes(50_000_001)}))
    with pytest.raises(MissionError, match="50 MB once unzipped"):
        read(data)
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 100)
    with pytest.raises(MissionError, match="damaged"):
        read(data)


def missions_of(count):
    places = [(47 + n / 1e4, 8) for n in range(count)]
    return {
        "csv": "lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in places),
        "gpx": gpx("".join(f'<wpt lat="{lat}" lon="{lon}"/>' for lat, lon in places)),
        "kml points": kml(*(placemark("", "Point", [place]) for place in places)),
        "kml line": kml(placemark("", "LineString", places)),
        "geojson": geojson(feature("MultiPoint", [place[::-1] for place in places])),
        "wpl": samples.wpl(item(16), *(item(16, at=place) for place in places)),
        "plan": samples.qgc_plan(*(item(16, at=place) for place in places)),
    }


@pytest.mark.parametrize("kind", missions_of(0))
def test_every_format_holds_as_many_points_as_the_limit_and_no_more(read, monkeypatch, kind):
    monkeypatch.setattr(limits, "MAX_POINTS", 20)
    assert len(read(missions_of(20)[kind]).waypoints) == 20
    with pytest.raises(MissionError, match="limit of 20 points"):
        read(missions_of(21)[kind])


def test_fence_vertices_are_counted_over_all_the_shapes(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FENCE_VERTICES", 7)
    station = feature("Point", [8.001, 47.001])
    assert read(geojson(station, area(SQUARE, ISLAND))).fence
    with pytest.raises(MissionError, match="limit of 7 fence vertices"):
        read(geojson(station, area(SQUARE), area(SQUARE)))


def test_the_limits_are_100_000_points_and_200_000_fence_vertices(read):
    with pytest.raises(MissionError, match="100,000 points"):
        read("lat,lon\n" + "1,2\n" * 100_002)
    with pytest.raises(MissionError, match="200,000 fence vertices"):
        read(kml(placemark("", "Polygon", [(1, 2)] * 200_002)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested deeper"),
        ('{"type":' * 65 + "1" + "}" * 65, "nested deeper"),
        (kml("<Folder>" * 100_000), "nested deeper"),
        ('<!DOCTYPE gpx [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>', "entities"),
        ('<!DOCTYPE kml [<!ENTITY other SYSTEM "other.kml">]><kml>&other;</kml>', "entities"),
        ("lat,lon" + "," * 200_000, "a line is longer"),
        (kml("<a/>" * 1_500_001), "1,500,000 XML elements"),
        ("lat,lon" + "\n" * 1_000_001, "1,000,000 lines"),
    ],
    ids=["arrays", "objects", "folders", "entities", "external entity", "long line", "elements", "empty lines"],
)
def test_files_that_would_exhaust_the_boat_are_refused(read, text, message):
    with pytest.raises(MissionError, match=message):
        read(text)


def test_brackets_in_a_name_are_not_nesting(read):
    assert read(geojson(feature("Point", [2, 1], name='"' + "[" * 99))).waypoints[0].name == '"' + "[" * 99


def test_a_large_zip_that_is_not_compressed_is_held_compressed(saved, read):
    data = zipped({"sites.csv": "name,lat,lon\nDam,47,11", "notes.doc": bytes(11_000_000)}, zipfile.ZIP_STORED)
    assert len(Source.load(saved(data)).data) < 1_000_000
    assert [point.name for point in read(data).waypoints] == ["Dam"]

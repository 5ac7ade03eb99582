"""Which polygons are water, and which are land."""

import pytest

from planner import MissionError
from tests.planner.formats.maps import afloat, box, counts, place, station
from tests.planner.formats.samples import area, feature, geojson, kml, placemark

LAKE, ISLAND, POND, ISLET = box(0, 20), box(4, 16), box(7, 13), box(9, 11)
ACROSS = 2, 5, 8, 10  # a point on each of those
WATER = {"natural": "water"}


@pytest.mark.parametrize("with_hole", [True, False])
@pytest.mark.parametrize(
    "properties",
    [
        {},
        {"name": "Long Lake"},
        {"name": "Lake Island"},
        {"place": "islet", "name": "Pond Holm"},
        {"natural": "wood", "name": "Bay View"},
        {"place": "island", "natural": "water"},
        {"other_tags": '"place"=>"islet","note"=>"a \\"big\\" one"', "name": "Pond Holm"},
        {"tags": {"place": "island"}, "name": "Pond Holm"},
        {"tags": '{"place": "island"}', "name": "Pond Holm"},
        {"@relations": [{"role": "inner", "reltags": WATER}], "name": "Pond Holm"},
        {"wb_class": "Island or Land", "name": "Mud Lake"},
        {"FEATURE": "Island", "name": "Mud Lake"},
        {"ISLAND": "Y", "TYPE": "Lake"},
        {"FType": 466, "name": "Mud Lake"},
        {"FTYPE": "SwampMarsh", "name": "Mud Lake"},
    ],
    ids=str,
)
def test_an_island_that_has_a_polygon_of_its_own_is_land(fence_of, properties, with_hole):
    features = [area(LAKE, *[ISLAND] * with_hole, name="Long Lake", **WATER), area(ISLAND, **properties)]
    for each in features, features[::-1]:
        fence = fence_of(geojson(*each))
        assert (afloat(fence, 2, 10), counts(fence)) == ("WL", (1, 1))


@pytest.mark.parametrize(
    "properties",
    [
        WATER,
        {"water": "pond"},
        {"landuse": "reservoir"},
        {"FCode": 39004},
        {"wb_class": "Lake or Pond"},
        {"role": "water"},
    ],
    ids=str,
)
def test_a_pond_on_an_island_is_water_if_it_says_so(fence_of, properties):
    for lake in area(LAKE, ISLAND), area(LAKE):
        fence = fence_of(geojson(lake, area(ISLAND, place="islet"), area(POND, ISLET, **properties)))
        assert afloat(fence, *ACROSS) == "WLWL"


def test_an_unmarked_polygon_on_an_island_stays_land(fence_of):
    assert afloat(fence_of(geojson(area(LAKE, ISLAND), area(POND))), *ACROSS) == "WLLL"
    assert afloat(fence_of(geojson(area(LAKE, ISLAND), area(ISLAND), area(POND))), *ACROSS) == "WLLL"


def test_polygons_within_polygons_alternate(fence_of):
    rings = [POND, LAKE, ISLET, ISLAND]
    assert afloat(fence_of(geojson(*map(area, rings))), *ACROSS) == "WLWL"
    one_feature = feature("MultiPolygon", [area(ring)["geometry"]["coordinates"] for ring in rings], **WATER)
    assert afloat(fence_of(geojson(one_feature)), *ACROSS) == "WLWL"


@pytest.mark.parametrize("other", [LAKE, box(1, 18), box(-5, 25), box(-5, 12)])
def test_other_water_does_not_fill_a_hole(fence_of, other):
    assert afloat(fence_of(geojson(area(LAKE, ISLAND, **WATER), area(other, **WATER))), 2, 10) == "WL"


def test_a_lake_that_is_drawn_twice_is_not_its_own_island(fence_of):
    assert afloat(fence_of(geojson(area(LAKE), area(LAKE[::-1]))), 10) == "W"


@pytest.mark.parametrize(
    "properties",
    [
        {},
        {"landuse": "forest"},
        {"boundary": "administrative"},
        {"@id": "way/1", "leisure": "park"},
        {"name": "Watershed"},
    ],
    ids=str,
)
def test_what_lies_round_a_lake_is_not_water(fence_of, properties):
    assert afloat(fence_of(geojson(area(box(-9, 30), **properties), area(LAKE, **WATER))), -5, 10) == "LW"


def test_a_reserve_or_a_bay_on_a_lake_is_not_land(fence_of):
    reserve, bay = area(ISLAND, osm_id=1, leisure="nature_reserve"), area(box(1, 3), name="North Bay")
    assert afloat(fence_of(geojson(area(LAKE, **WATER), reserve, bay)), 2, 10) == "WW"


@pytest.mark.parametrize(
    "properties",
    [
        {"name": "Goose Island", **WATER},
        {"name": "Forbidden Lake", "description": "Swimming prohibited", **WATER},
        {"name": "Rock", "FType": "LakePond"},
        {"name": "Lac des Isles"},
        {"FTYPE": "SwampMarsh"},
        {"natural": "yes", "islands": 1, "land_use": "Forest"},
    ],
    ids=str,
)
def test_a_lake_is_not_taken_for_land(fence_of, properties):
    fence = fence_of(geojson(area(LAKE, **properties)))
    assert (len(fence.water), fence.keep_out) == (1, ())


def test_a_name_of_keep_out_outranks_tags(fence_of):
    assert afloat(fence_of(geojson(area(LAKE, **WATER), area(POND, name="keep out", **WATER))), 2, 10) == "WL"


def test_bands_of_depth_are_one_water(fence_of):
    bands = area(LAKE, ISLAND, depth=1), area(ISLAND, POND, depth=5), area(POND, ISLET, depth=2), area(ISLET, depth=0)
    assert afloat(fence_of(geojson(*bands)), *ACROSS) == "WWWL"


def test_the_attributes_that_arcgis_puts_in_a_description_are_read(fence_of):
    table = "<description><![CDATA[<table><tr><td>TYPE</td>\n<td>Island</td></tr></table>]]></description></Placemark>"
    island = placemark("Mud Lake", "Polygon", ISLAND).replace("</Placemark>", table)
    assert afloat(fence_of(kml(placemark("Long Lake", "Polygon", LAKE), island)), 2, 10) == "WL"


def test_esri_json_is_read(fence_of):
    rings = area(LAKE[::-1], ISLAND)["geometry"]["coordinates"]
    text = geojson({"attributes": {"NAME": "Mere"}, "geometry": {"rings": rings}}, spatialReference={"wkid": 4326})
    fence = fence_of(text.replace('"type": "FeatureCollection", ', ""))
    assert (fence.water[0].name, afloat(fence, 2, 10)) == ("Mere", "WL")


def test_islands_in_a_mission_are_land_too(read):
    mission = read(geojson(station(2, 2), station(18, 18), area(LAKE), area(ISLAND)))
    assert afloat(mission.fence, 2, 10) == "WL"


def test_a_lake_is_picked_by_name_with_its_islands(fence_of):
    other = [place(21, 0), place(30, 0), place(30, 9)]
    text = geojson(area(LAKE, name="Långsjön", id=77), area(ISLAND), area(other, name="Round Lake"))
    for name in "Långsjön", "langsjon", "77":
        assert afloat(fence_of(text, lakes=[name]), 2, 10, (29, 2)) == "WLL"
    assert afloat(fence_of(text, lakes=["round"]), 2, (29, 2)) == "LW"
    with pytest.raises(MissionError, match=r'no lake named "Mud"\. Choose from "Långsjön", "Round Lake"'):
        fence_of(text, lakes=["Mud"])


def test_rings_in_the_wrong_order_are_sorted_out(fence_of):
    assert afloat(fence_of(geojson(area(ISLAND, LAKE, box(30, 40)))), 2, 10, 35) == "WLW"


def test_an_island_with_all_the_attributes_of_its_lake_is_land(fence_of):
    lake, island = (area(*rings, name="Mere", FType=390) for rings in ((LAKE, ISLAND), (ISLAND,)))
    assert afloat(fence_of(geojson(lake, island)), 2, 10) == "WL"


@pytest.mark.parametrize(
    ("lake", "island"),
    [
        ({"name": "Long Lake", "type": "lake"}, {"name": "Long Lake", "type": "lake"}),
        ({"name": "Long Lake", "depth": 12}, {"depth": 12}),
        ({"depth": 5}, {"depth": -9999}),
        ({"name": "Long Lake outer"}, {"name": "Long Lake inner"}),
        ({"name": "Walchensee"}, {"name": "Sassau (Walchensee)"}),
    ],
    ids=str,
)
def test_an_island_with_its_lakes_name_or_attributes_is_land(fence_of, lake, island):
    fence = fence_of(geojson(area(LAKE, **lake), area(ISLAND, **island)))
    assert afloat(fence, 2, 10) == "WL"
    assert "taken as an island" in fence.warnings[0]


@pytest.mark.parametrize("inner", [{"name": "Long Lake, north basin"}, {"name": "Long Lake", "role": "water"}], ids=str)
def test_a_part_of_a_lake_may_have_its_name(fence_of, inner):
    assert afloat(fence_of(geojson(area(LAKE, name="Long Lake"), area(ISLAND, **inner))), 2, 10) == "WW"

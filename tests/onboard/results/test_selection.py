"""Which voyages go into the results."""

import os
import shutil

import pytest

from onboard.errors import Refusal
from onboard.logs.catalogue import voyage_number
from onboard.results.bathymetry import BathymetryOptions
from onboard.results.findings import gather_findings
from onboard.results.selection import select_sources
from tests.conftest import ROOT
from tests.onboard.logs.voyages import STARTED, circuit, write_log
from tests.onboard.results.sailing import MadeUpBoat, marks, store_mission

HOUR, DAY = 3600, 86400
ROUTE = marks({"A": (0, 4), "B": (4, 4), "C": (4, 0)})


def sail(state, after, stations=ROUTE, **voyage):
    return MadeUpBoat(ROUTE, started=STARTED + after, **voyage).visit(*stations).log(state / "logs")


def select(state, *sources, **options):
    return select_sources(list(map(str, sources)), lambda: state / "logs", **options)


def numbers(selection):
    return [voyage_number(path.name) for path in selection.voyages]


def findings(selection):
    return gather_findings(selection, BathymetryOptions(), None)


def test_every_voyage_of_the_boats_mission_is_taken_and_no_other(tmp_path):
    store_mission(tmp_path, "a", ROUTE)
    sail(tmp_path, 0, mission_id="old", name="Old")
    sail(tmp_path, HOUR, ROUTE[:1])
    sail(tmp_path, 2 * HOUR, mission_id="", total=0)
    sail(tmp_path, 3 * DAY, ROUTE[1:], afresh=False, visited=1)
    selection = select(tmp_path)
    assert numbers(selection) == [2, 4]
    assert "Old on 2026-06-01 (voyage 1). For that, give --mission-of 1." in selection.hints[0]
    assert numbers(select(tmp_path, 3, mission_of=1)) == [1, 3]
    assert numbers(select(tmp_path, tmp_path)) == numbers(select(tmp_path, mission_of=2)) == [2, 4]


def test_next_months_repeat_has_results_of_its_own(tmp_path):
    sail(tmp_path, 0)
    sail(tmp_path, 30 * DAY, ROUTE[:1])
    sail(tmp_path, 30 * DAY + HOUR, ROUTE[1:], afresh=False, visited=1)
    selection = select(tmp_path)
    assert numbers(selection) == [2, 3]
    assert "--mission-of 1" in selection.hints[0]


def test_a_fresh_start_that_was_undone_does_not_cut_off_the_day_before(tmp_path):
    sail(tmp_path, 0, ROUTE[:2])
    sail(tmp_path, DAY, ROUTE[:1])
    sail(tmp_path, DAY + 60, ROUTE[2:], afresh=False, visited=2)
    assert numbers(select(tmp_path)) == [1, 2, 3]


def test_a_station_visited_twice_in_a_day_has_its_last_visit(tmp_path):
    sail(tmp_path, 0)
    sail(tmp_path, HOUR, ROUTE[:1])
    found = findings(select(tmp_path))
    assert [each.visit.recording.number for each in found.stations] == [2, 1, 1]
    assert "visits.csv has them all" in found.notes[-1]


def test_after_a_new_upload_the_results_are_still_those_of_the_last_mission_sailed(tmp_path):
    sail(tmp_path, 0)
    store_mission(tmp_path, "new", marks())
    selection = select(tmp_path)
    assert "has not been sailed yet" in selection.hints[0]
    assert [each.name for each in findings(selection).stations] == ["A", "B", "C"]


def test_a_station_that_the_boat_counted_is_reached_even_if_its_visit_is_lost(tmp_path):
    store_mission(tmp_path, "a", ROUTE)
    first = sail(tmp_path, 0, ROUTE[:1])
    MadeUpBoat(ROUTE[1:], started=STARTED + HOUR, afresh=False, visited=1).visit(ROUTE[1]).log(tmp_path / "logs")
    for path in first, tmp_path / "logs/measurements" / first.name:
        path.write_bytes(bytes(4096))
    selection = select(tmp_path)
    assert "Voyage 1 is damaged" in selection.hints[0]
    found = findings(selection)
    assert [each.status for each in found.stations] == ["reached", "reached", "not reached"]
    assert "1 of the stations were reached at a time" in found.notes[-1]


def test_a_voyage_given_in_several_ways_counts_once(tmp_path):
    log = sail(tmp_path, 0)
    copy = shutil.copy(log, tmp_path / "copy.bin")
    once = findings(select(tmp_path, 1))
    again = findings(select(tmp_path, 1, log, copy, tmp_path / "logs/measurements" / log.name, tmp_path))
    assert [each.reading_count for each in again.recordings] == [each.reading_count for each in once.recordings] == [12]


def test_two_rehearsals_that_start_together_are_two_voyages_and_a_folder_gives_the_newest(tmp_path):
    logs = [sail(tmp_path, 0, stations, mission_id="") for stations in (ROUTE, ROUTE[::-1])]
    assert len(findings(select(tmp_path, *logs)).recordings) == 2
    assert numbers(select(tmp_path, tmp_path)) == [2]


def test_a_folder_gives_the_newest_rehearsal_after_one_of_several_sorties(tmp_path):
    sail(tmp_path, 0, ROUTE[:1])
    sail(tmp_path, HOUR, ROUTE[1:], afresh=False, visited=1)
    sail(tmp_path, 0, mission_id="")
    sail(tmp_path, HOUR, mission_id="", total=0)
    assert numbers(select(tmp_path, tmp_path)) == [3]


@pytest.mark.parametrize("damage", [os.remove, lambda path: os.truncate(path, 100), lambda path: path.write_text("x")])
@pytest.mark.parametrize("folder", ["logs", "logs/measurements"])
def test_either_of_a_voyages_two_files_is_enough(tmp_path, folder, damage):
    log = sail(tmp_path, 0)
    damage(tmp_path / folder / log.name)
    for sources in [], [1]:
        assert [each.reading_count for each in findings(select(tmp_path, *sources)).recordings] == [12]


def test_with_no_gps_date_times_are_by_the_boats_clock(tmp_path):
    boat = MadeUpBoat(ROUTE)
    boat.dated = False
    found = findings(select(tmp_path, boat.visit().log(tmp_path / "logs")))
    assert found.recordings[0].poses.utc_at(5) == STARTED + 5
    assert "gave no date" in found.notes[0]


def test_the_logs_of_release_0_1_0_give_their_stations_and_soundings(tmp_path):
    found = findings(select(tmp_path, *sorted((ROOT / "tests/releases/0.1.0/state/logs").glob("*.mcap"))))
    assert "reached" in [each.status for each in found.stations]
    soundings = findings(select(tmp_path, write_log(tmp_path, circuit(5)))).bathymetry.soundings
    assert soundings.depth.tolist() == [4.0, 4.01, 4.03, 4.04, 4.06]


@pytest.mark.parametrize(
    ("sources", "options", "cause"),
    [
        ([9], {}, "no voyage 9"),
        (["lake.csv"], {}, "does not exist"),
        ([], {"mission_of": 9}, "no voyage 9"),
    ],
)
def test_what_is_not_there_is_refused(tmp_path, sources, options, cause):
    with pytest.raises(Refusal):
        select(tmp_path, *sources, **options)
    sail(tmp_path, 0)
    with pytest.raises(Refusal, match=cause):
        select(tmp_path, *sources, **options)

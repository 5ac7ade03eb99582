"""The judge sees a real boat's wires: it passes a plain outing, and fails the same one when the boat is sabotaged."""

import random

import pytest

from drivers.pins import Pins
from onboard.vehicle.commander import Commander
from planner import Mission, PlanOptions, Waypoint
from tests.days import actions
from tests.days.day import Day
from tests.days.judge import breaches, judge
from tests.days.missions import Job
from tests.days.places import FRAME, draw_point, fence_of


def broken_rules():
    """The boat samples a station, is stopped there, and is called home."""
    with Day(1) as day:
        lake, draw = day.place, random.Random(0)
        station = Waypoint("1", *FRAME.to_geo(*draw_point(draw, lake, lake.dock, 30, 35)), dwell=1)
        mission = Mission((station,), fence=fence_of(lake.water))
        job = Job.of(mission, lake.name)
        day.wait(2)
        day.await_answer(
            day.order("upload", lambda c: c.uploads.set_mission(mission, PlanOptions()), job=job, fence=lake.water)
        )
        assert day.await_answer(actions.start(day, draw))
        day.wait(90, until=lambda: day.boat.snapshot.visited)
        day.stop()
        day.wait(2)
        actions.recall(day)
    return {finding.rule for finding in breaches(judge(day.history))}


def test_a_plain_outing_breaks_no_rule():
    assert broken_rules() == set()


@pytest.mark.parametrize(
    ("owner", "method", "rules"),
    [(Commander, "go_home", {3, 6}), (Commander, "stop", {5}), (Pins, "update", {7})],
)
def test_a_method_that_does_nothing_is_caught(monkeypatch, owner, method, rules):
    monkeypatch.setattr(owner, method, lambda *_, **__: "Done.")
    assert broken_rules() == rules


def test_a_read_only_state_folder_refuses_writes_and_deletions():
    with Day(1) as day:
        file = day.boat.store.folder / "note"
        file.write_text("kept")
        day.break_card()
        for change in (file.unlink, file.touch, lambda: file.write_text("lost")):
            with pytest.raises(OSError, match="Read-only"):
                change()
        assert file.read_text() == "kept"
        day.mend_card()
        file.unlink()

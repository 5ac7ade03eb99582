import json
import os
import sys
from itertools import groupby

import pytest

from control.settings import Gains
from drivers import Calibration
from drivers.outputs.settings import OutputSettings, PwmSettings
from onboard.errors import Refusal
from onboard.state.store import Outing, Parameter, Progress, ResumeState, StateStore, StoredMission
from planner import Mission, PlanOptions, Waypoint
from planner.mission import Circle, Fence

MISSION = Mission((Waypoint("Buoy", 47.5, 11.3),), fence=Fence((Circle((47.5, 11.3), 90.0),)))
STATE = {
    "mission": StoredMission("one", MISSION, PlanOptions(seed=1), (0,), (47.5, 11.3), b"items"),
    "progress": Progress("one", (10, 200)),
    "outing": Outing((47.5, 11.3), 1e9),
    "under_way": ResumeState("auto", 1e9, 1),
    "gains": Gains(drag=0.75),
    "calibration": Calibration(hard_iron=(0, 0, 1e-6), soft_iron=((1, 0, 0), (0, 1, 0), (0, 0, 1)), strength=5e-5),
    "outputs": PwmSettings(left=OutputSettings(channel=0), right=OutputSettings(channel=1)),
    "parameters": {"boat.cruise_speed": Parameter(1.0, 1.5)},
    "signing": 123456,
}


@pytest.fixture(params=STATE)
def saved(request, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    file = getattr(StateStore(tmp_path), request.param)
    file.save(STATE[request.param])
    return file, STATE[request.param]


def test_a_write_that_fails_leaves_the_old_state_whole(tmp_path, monkeypatch):
    file = StateStore(tmp_path).progress
    file.save(Progress("old", (1, 2)))

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        file.save(Progress("new", ()))
    assert file.load() == Progress("old", (1, 2))
    assert {path.name for path in tmp_path.iterdir()} == {"progress.json", "progress.spare"}


def test_a_file_cut_or_zeroed_at_any_length_is_read_from_its_spare_or_refused(saved):
    file, content = saved
    whole = file.path.read_bytes().strip()
    spoilt = [whole[:length] + tail for length in range(len(whole)) for tail in (b"", bytes(len(whole) - length))]
    for data in spoilt[::7]:
        file.path.write_bytes(data)
        assert file.load() == content
    file.path.with_suffix(".spare").unlink()
    for data in spoilt[::3]:
        file.path.write_bytes(data)
        with pytest.raises(Refusal, match="damaged"):
            file.load()


def test_a_kill_at_any_step_of_a_save_leaves_the_old_or_the_new(tmp_path):
    store, moments = StateStore(tmp_path), []
    old, new = STATE["mission"], StoredMission.empty()
    store.mission.save(old)

    def look(*_):
        moment = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
        moments.extend([] if moment in moments else [moment])

    sys.setprofile(look)
    try:
        store.mission.save(new)
    finally:
        sys.setprofile(None)
    found = []
    for number, moment in enumerate(moments):
        (folder := tmp_path / str(number)).mkdir()
        for name, data in moment.items():
            (folder / name).write_bytes(data)
        found.append(StateStore(folder).mission.recover())
        assert not list(folder.glob("*.unread-*"))
    assert [mission for mission, _ in groupby(found)] == [old, new]
    assert len(moments) >= 5


def test_each_copy_mends_the_other(saved):
    file, content = saved
    for path in file.path, file.path.with_suffix(".spare"), file.path:
        path.write_text("{")
        assert file.recover() == content
    assert file.path.with_suffix(".unread-2").read_text() == "{"


def test_a_file_that_its_owner_deleted_stays_deleted(saved):
    file, _ = saved
    file.path.unlink()
    assert file.recover() is None


def test_a_file_that_cannot_be_opened_is_set_aside(tmp_path):
    (tmp_path / "mission.json").mkdir()
    assert StateStore(tmp_path).mission.recover() is None
    assert (tmp_path / "mission.unread-1").is_dir()


def test_fields_from_a_later_release_are_passed_over(saved):
    file, content = saved
    later = json.loads(file.path.read_text(), object_hook=lambda table: table | {"later": {"value": 1}})
    if isinstance(content, dict):
        del later["content"]["later"]  # its keys are not fields
    elif hasattr(content, "servos"):
        del later["content"]["servos"]["later"]  # nor are these
    file.path.write_text(json.dumps(later))
    file.path.with_suffix(".spare").unlink()
    assert file.load() == content


def test_a_format_from_a_later_release_is_refused_and_left_alone(saved, tmp_path):
    file, _ = saved
    assert json.loads(file.path.read_text())["format"] == 1
    file.path.write_text('{"format": 2}')
    for use in file.load, file.recover, StateStore(tmp_path).locked().__enter__:
        with pytest.raises(Refusal, match=r"newer Wherry.*format 2.*Upgrade"):
            use()
    assert file.path.read_text() == '{"format": 2}'

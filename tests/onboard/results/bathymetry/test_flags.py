import numpy as np
import pytest

from onboard.results.bathymetry import FixType, SoundingFlag, Soundings
from onboard.results.bathymetry.flags import far_from_survey, flag_readings, middle_of, position_jumps
from onboard.results.bathymetry.spikes import find_spikes, on_track
from onboard.results.sounding_table import read_sounding_table
from planner.frame import LocalFrame
from tests.onboard.results.bathymetry.surveys import add_spikes, bowl, disc, lanes

LINE = np.column_stack([np.arange(200.0), np.zeros(200)])
X = LINE[:, 0]


def spikes(points, depths, spacing=20):
    return find_spikes(points, depths, spacing)


def noise(count):
    return np.random.default_rng(0).normal(0, 0.03, count)


@pytest.mark.parametrize("shuffled", [False, True])
def test_spikes_are_found_in_any_order_of_rows(shuffled):
    points = lanes(disc(), step=0.5, margin=8)
    depths, false = add_spikes(bowl(points) + noise(len(points)), 0.02)
    order = np.random.default_rng(0).permutation(len(points)) if shuffled else np.arange(len(points))
    found, false = spikes(points[order], depths[order]), false[order]
    assert found[false].mean() > (0.9 if shuffled else 0.98)
    assert not found[~false].any()


@pytest.mark.parametrize(
    ("run", "value"),
    [([0], 15), ([199], 1), ([50], 4.2), ([50, 51], [9, 1]), (range(50, 55), 0.4), (range(50, 58), 10), ([50, 52], 8)],
)
def test_a_false_run_is_flagged_and_nothing_beside_it(run, value):
    depths = 5 + noise(200)
    depths[list(run)] = value
    assert np.flatnonzero(spikes(LINE, depths)).tolist() == list(run)


@pytest.mark.parametrize("fish", [[50, 58], [50, 51, 70], [50, 70, 90]])
def test_the_bed_between_two_fish_at_half_its_depth_is_no_double_echo(fish):
    depths = 5 + noise(200)
    depths[fish] = 2.5
    assert np.flatnonzero(spikes(LINE * 0.3, depths)).tolist() == fish


@pytest.mark.parametrize(
    "bed",
    [
        np.where(X < 100, 3, 12),
        np.where(X < 100, 3, 6),
        np.where(abs(X - 100) < 4, 8, 3),
        np.where(abs(X - 100) < 10, 6, 3),
        3 + 2 * np.clip(X - 100, 0, 15),
        20 - 1.5 * np.minimum(abs(X - 100), 10),
        4 + 3 * np.exp(-(((X - 100) / 1.5) ** 2)),
    ],
    ids=["drop-off", "drop-off to double", "trench", "trench of double", "steep slope", "gully", "narrow channel"],
)
def test_a_real_bed_is_not_flagged(bed):
    assert not spikes(LINE, bed + noise(200)).any()


def test_a_line_that_breaks_off_on_a_steep_bank_is_not_flagged():
    points = np.vstack([LINE, LINE + np.array([0, 60])])
    depths = np.append(np.minimum(9, 1.5 * (200 - X)), np.full(200, 9))
    assert not spikes(points, depths + noise(400)).any()


def test_among_sparse_spot_depths_a_hole_is_real_and_a_slipped_decimal_point_is_not():
    points = np.random.default_rng(0).uniform(0, 1000, (60, 2))
    depths = 1.5 + noise(60)
    depths[[10, 20, 30]] = 4, 0.3, 15
    assert np.flatnonzero(spikes(points, depths, 200)).tolist() == [30]


@pytest.mark.parametrize(
    ("name", "spacing", "far", "odd"), [("227_LA.csv", 16, 6, [5.36, 4.77]), ("LongLakeDepthSurvey.shp", 250, 0, [])]
)
def test_real_surveys_lose_their_stray_positions_and_little_else(shared_data, name, spacing, far, odd):
    """The two depths of Lake 227 lie between 3.42 and 2.87 on an even slope."""
    table, _ = read_sounding_table(shared_data / "recordings/survey" / name)
    points = LocalFrame(*middle_of(table.lat, table.lon)).to_local_array(np.column_stack([table.lat, table.lon]))
    assert np.flatnonzero(far_from_survey(points)).tolist() == list(range(far))
    assert table.depth[far:][spikes(points[far:], table.depth[far:], spacing)].tolist() == odd


def test_a_long_stay_at_the_ramp_does_not_make_the_survey_an_outlier():
    points = np.vstack([np.zeros((20_000, 2)), lanes(disc(100, (100, 0))), np.full((500, 2), 9000)])
    assert far_from_survey(points).sum() == 500


def test_a_fix_that_jumps_off_the_track_is_found():
    points = LINE.copy()
    points[70, 1] = 40
    assert np.flatnonzero(position_jumps(points, on_track(points, 20))).tolist() == [70]


def test_each_reading_gets_the_first_flag_that_it_earns():
    table = Soundings.of(
        lat=[47, 47, 47, 0, 91, 47, 47, 47, 47],
        lon=[11, 11, 11, 0, 11, 11, 11, 11, 11],
        depth=[2, 0, np.nan, 2, 2, 2, 2, 0, 2],
        hdop=[1, 1, 9, 1, 1, 9, 1, 1, 1],
        fix=[FixType.FIXED] * 6 + [FixType.NONE, FixType.FIXED, FixType.FLOAT],
        flag=[0] * 7 + [SoundingFlag.STUCK, 0],
    )
    labels = ["", "dropout", "dropout", "no-position", "no-position", "poor-fix", "poor-fix", "stuck"]
    for required, last in (False, ""), (True, "poor-fix"):
        assert [SoundingFlag(flag).label for flag in flag_readings(table, require_fixed=required)] == [*labels, last]

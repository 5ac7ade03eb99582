import pytest

from tests.jobs.job import sail


@pytest.mark.parametrize("seed", [0, 1])
def test_a_survey_of_several_batteries_is_sounded_whole_and_no_battery_runs_flat(seed):
    outcome = sail(seed)
    assert len(outcome.landings) > 1, outcome.story
    assert min(landing.charge for landing in outcome.landings) > 0.1, outcome.story
    assert (outcome.finished, outcome.sounded > 0.99) == (True, True), outcome.story

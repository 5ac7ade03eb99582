import pytest

from drivers.settings import BatterySettings
from onboard.bench.payload.models import BatteryModel, BatterySpec
from onboard.vehicle.energy.charge import ChargeFilter


def settings(chemistry="li-ion", cells=4, shunt=0.001):
    return BatterySettings(driver="ina226", shunt_ohms=shunt, capacity_wh=200, chemistry=chemistry, cells=cells)


def run_down(spec, to, shunt=0.001, guess=1.0):
    """At a power that varies. `guess` is the factor by which the filter is told a wrong one."""
    battery = BatteryModel(spec, 4)
    charge, step = ChargeFilter(settings(shunt=shunt), battery.draw(0, 5)[0], None), 0
    while battery.charge > to:
        watts, step = (150, 90, 200, 20)[step // 7 % 4], step + 1
        charge.add(2.0, battery.draw(2.0, watts)[0], guess * watts)
    return charge


@pytest.mark.parametrize(
    ("chemistry", "cells", "volts", "share"),
    [("li-ion", 4, 16.7, 1.0), ("li-ion", 4, 15.0, 0.5), ("lipo", 4, 14.9, 0.2), ("lead-acid", 6, 12.1, 0.5)],
)
def test_the_starting_charge_comes_from_the_resting_voltage(chemistry, cells, volts, share):
    assert ChargeFilter(settings(chemistry, cells), volts, None).summary().charge == pytest.approx(share, abs=0.04)


def test_a_flat_curve_is_said_to_be_uncertain():
    flat, steep = (ChargeFilter(settings(*each[:2]), each[2], None) for each in (("lifepo4", 4, 13.2), ("lipo", 4, 16)))
    assert flat.summary().charge_spread > 3 * steep.summary().charge_spread


@pytest.mark.parametrize("true_wh", [120, 160, 200])
def test_a_weak_battery_is_found_out_before_it_is_flat(true_wh):
    charge = run_down(BatterySpec(true_wh, sag=0.12, offset=0.02), to=0.3)
    assert charge.summary().charge == pytest.approx(0.3, abs=0.07)
    assert charge.spare_wh == pytest.approx(0.1 * true_wh, abs=0.06 * true_wh)


@pytest.mark.parametrize("guess", [0.3, 3.0])
def test_with_no_shunt_the_voltage_corrects_the_guess_of_the_power(guess):
    summary = run_down(BatterySpec(200), to=0.4, shunt=None, guess=guess).summary()
    assert summary.charge == pytest.approx(0.4, abs=min(2 * summary.charge_spread, 0.08))
    assert summary.scale == pytest.approx(guess, rel=0.2)


def test_a_restart_keeps_what_was_learned_of_a_battery_and_a_swap_does_not():
    last = run_down(BatterySpec(150), to=0.4).summary()
    same, fresh = (ChargeFilter(settings(), volts, last) for volts in (14.7, 16.7))
    assert (same.carried_on, same.full_wh) == (True, pytest.approx(150, rel=0.08))
    assert (fresh.carried_on, fresh.summary().charge > 0.95, fresh.full_wh > 175) == (False, True, True)

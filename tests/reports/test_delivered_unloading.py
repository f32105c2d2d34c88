"""Simulated depots whose true unloading times are known. Every station is set to 25 minutes."""

import numpy as np
import pytest

from reports.delivered.packing import DURATIONS
from reports.delivered.unloading import steady_differences

SETTING = 25


def suggested(seed, truth, visits=12, pace=1.0, noise=6.0, returns=True, dips=False):
    """`truth` has each station's real minutes. `pace` is one for all, or one for each."""
    chance, count = np.random.default_rng(seed), len(truth) * visits
    rows = np.zeros(count, DURATIONS)
    rows["station"] = stations = np.repeat(np.arange(len(truth)), visits)
    paces = np.broadcast_to(pace, len(truth))[stations]
    unloading = np.array(truth)[stations] * chance.lognormal(0, noise / SETTING, count)
    drives = chance.uniform(10, 60, len(truth))[stations] + chance.uniform(-5, 5, count)
    jams = (chance.random(count) < 0.05) * chance.uniform(15, 60, count)
    rows["planned_drive"] = rows["planned_return"] = drives
    rows["since_report"] = unloading + jams + drives * paces * chance.lognormal(0, 0.08, count)
    rows["return_drive"] = drives * paces * chance.lognormal(0, 0.08, count)
    rows["since_dip"] = unloading if dips else np.nan
    if not returns:
        rows["planned_return"] = rows["return_drive"] = np.nan
    found = steady_differences(rows, dict.fromkeys(range(len(truth)), SETTING))
    return {station: evidence.minutes for station, evidence in found.items() if evidence}


@pytest.mark.parametrize(("visits", "noise"), [(6, 3), (6, 8), (12, 8), (40, 10)])
def test_noise_suggests_nothing(visits, noise):
    assert suggested(visits, [SETTING] * 300, visits, noise=noise) == {}


@pytest.mark.parametrize("how", [{}, {"returns": False}, {"dips": True}])
def test_slow_driving_does_not_pass_for_slow_unloading(how):
    found = suggested(1, [45, 10] + [SETTING] * 58, visits=25, pace=1.3, noise=4, **how)
    assert found == {0: pytest.approx(45, abs=4), 1: pytest.approx(10, abs=4)}


def test_one_station_s_slow_road_is_told_by_the_drives_back_from_it():
    paces = [1.6] * 10 + [1.0] * 50
    assert suggested(2, [SETTING] * 60, visits=20, pace=paces, noise=3) == {}


def test_too_few_visits_or_too_small_a_difference_suggest_nothing():
    assert suggested(3, [60] * 20, visits=5, noise=1, dips=True) == {}
    assert suggested(3, [29] * 20, visits=30, noise=1, dips=True) == {}
    assert len(suggested(3, [40] * 20, visits=6, noise=2, dips=True)) == 20

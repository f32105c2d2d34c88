"""Figures and verdicts, from outcomes that can be followed by hand."""

import math
from statistics import fmean, stdev

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.studies.comparison.figures import figures_of
from reports.studies.comparison.verdict import Finding, finding_of, verdict_of
from tests.reports.study_outcomes import runs


def judged(baseline, changed, volume_changed=False):
    figures = figures_of([baseline], [changed])
    verdict = verdict_of("It", figures, "EUR", volume_changed=volume_changed)
    return finding_of(figures, volume_changed=volume_changed), verdict


SERVED = "and every order would still be served."
VERDICTS = {
    "no_change": (runs(1000), f"the same, {SERVED}"),
    # Gaps of 10, 20 and 30: 4.303 × 10 / √3 = 24.8
    "within_noise": (
        runs([990, 980, 970]),
        f"20 EUR less (2.0%), which is within the noise of ±25, {SERVED}",
    ),
    "saving": (
        runs([910, 900, 890]),
        f"100 EUR less (10.0%), which is beyond the noise of ±25, {SERVED}",
    ),
    "dearer": (runs(1000.25), f"0.25 EUR more (under 0.1%) in every run, {SERVED}"),
    "serves_less": (
        runs(800, unserved_litres=5000),
        "200 EUR less (20.0%) in every run, but 5,000 L more would go unserved.",
    ),
    "puts_off": (
        runs(900, forgone=150),
        f"100 EUR less (10.0%) in every run, {SERVED} "
        "Top-ups and optional orders worth 150 EUR more would be left for later.",
    ),
}


@pytest.mark.parametrize("finding", VERDICTS)
def test_verdicts_against_a_steady_baseline(finding):
    changed, words = VERDICTS[finding]
    assert judged(runs(1000), changed) == (finding, f"It would have cost {words}")


def test_paying_more_to_deliver_more_is_not_just_dearer():
    short = runs(1000, unserved_litres=4000)
    finding, verdict = judged(short, runs(1100))
    assert finding == Finding.SERVES_MORE
    assert verdict.endswith("but every order would be served, where the baseline leaves 4,000 L.")
    assert judged(short, short)[1].endswith("and 4,000 L would go unserved, as in the baseline.")
    assert judged(runs(1000, forgone=300), runs(1100))[0] == Finding.BRINGS_FORWARD


def test_a_change_of_volume_is_judged_by_the_litre():
    finding, verdict = judged(runs(1000), runs(900, litres=5000), volume_changed=True)
    assert finding == Finding.DEARER_PER_LITRE
    assert verdict.endswith("Each 1,000 L would have cost 80 EUR more (80.0%) in every run.")


def test_the_rate_is_the_whole_periods_and_not_a_mean_of_days():
    costs = [330, 300, 270]
    baseline = [runs(1000), runs(200, litres=1000)]
    rate = figures_of(baseline, [runs(1000), runs(costs, litres=1000)]).cost_per_1000_litres
    assert (rate.baseline, rate.changed) == pytest.approx((1200 / 11, 1300 / 11))
    assert rate.margin == pytest.approx(4.3027 * stdev(costs) / math.sqrt(3) / 11, 1e-4)
    assert figures_of([runs(10)], [runs(0, litres=0)]).cost_per_1000_litres is None


by_seed = st.lists(st.integers(0, 5000), min_size=3, max_size=3)
days = st.builds(runs, by_seed, unserved_litres=by_seed, forgone=by_seed)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.tuples(days, days), min_size=1, max_size=3))
def test_days_add_up_and_serving_less_is_never_a_saving(pairs):
    total = figures_of(*zip(*pairs, strict=True))
    daily = [figures_of([before], [after]).cost.difference for before, after in pairs]
    assert total.cost.difference == pytest.approx(sum(daily), abs=1e-6)
    lost = sum(
        fmean(
            new["unserved_litres"] - old["unserved_litres"] for old, new in zip(*pair, strict=True)
        )
        for pair in pairs
    )
    assert (finding_of(total, volume_changed=False) == Finding.SERVES_LESS) == (lost > 0.01)

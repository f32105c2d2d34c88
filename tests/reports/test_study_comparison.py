"""Figures and verdicts, from outcomes that can be followed by hand."""

import math
from statistics import fmean, stdev

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.studies.comparison.figures import figures_of
from reports.studies.comparison.finding import Finding, Question, finding_of, question_of
from reports.studies.comparison.verdict import NO_LOSS, verdict_of
from tests.reports.study_outcomes import runs


def judged(baseline, changed, kind="remove_tanker", **fields):
    figures, question = figures_of([baseline], [changed]), question_of([{"kind": kind} | fields])
    return finding_of(figures, question), verdict_of("It", figures, "EUR", question)


SERVED = "and every order would still be served."
VERDICTS = {
    "no_change": (runs(1000), f"the same, {SERVED}"),
    # Gaps of 10, 20 and 30: 4.303 × 10 / √3 = 24.8
    "within_noise": (
        runs([990, 980, 970]),
        f"about the same (20 EUR less, within the noise of ±25), {SERVED}",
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
        "100 EUR less (10.0%) in every run, and every required order would still be served. "
        "Top-ups and optional orders worth 150 EUR more would be left for later. "
        "Counting them, it is 50 EUR more (5.0%) in every run.",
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


@pytest.mark.parametrize(
    ("cost", "forgone", "finding"),
    [
        (1000, 500, Finding.PUTS_OFF),
        (1000, 100, Finding.BRINGS_FORWARD),
        (1100, [190, 200, 210], Finding.BRINGS_FORWARD),
        (900, [390, 400, 410], Finding.PUTS_OFF),
        (990, [250, 300, 360], Finding.WITHIN_NOISE),
        (1100, 250, Finding.DEARER),
        (900, 350, Finding.SAVING),
    ],
)
def test_cost_is_judged_together_with_what_is_left_for_later(cost, forgone, finding):
    assert judged(runs(1000, forgone=300), runs(cost, forgone=forgone))[0] == finding


def test_the_searchs_shortcomings_are_not_laid_on_the_change():
    short, unlucky = runs(1000, unserved_litres=4000), [4000, 4000, 4600]
    assert judged(short, runs(900, unserved_litres=unlucky))[0] == Finding.MAY_SERVE_LESS
    assert judged(runs(1000), runs(900, unserved_litres=[0, 0, 600]))[0] == Finding.SERVES_LESS
    assert judged(short, runs(900, unserved_litres=unlucky), "together")[0] == Finding.SAVING
    for worse in (runs(1100, unserved_litres=4000), runs(900, unserved_litres=5000)):
        finding, verdict = judged(short, worse, "another_terminal", instead=False)
        assert (finding, verdict.endswith(NO_LOSS)) == (Finding.NO_GAIN, True)
    assert judged(short, runs(1100), "add_tanker")[0] == Finding.SERVES_MORE
    assert judged(runs(1000), runs(1100), "another_terminal", instead=True)[0] == Finding.DEARER


def test_cheaper_fuel_is_told_apart_from_the_driving_and_is_no_fall_of_over_100_percent():
    assert judged(runs(1000, fuel_price=50), runs(-200, fuel_price=-1250))[1] == (
        f"It would have cost 1,200 EUR less in every run, {SERVED} "
        "That is 1,300 EUR less for the fuel itself, and 100 EUR more for delivering it."
    )
    assert judged(runs(1000), runs(900, fuel_price=-100))[1].endswith("the same for delivering it.")


def test_a_change_of_volume_is_judged_by_the_litre():
    finding, verdict = judged(runs(1000), runs(900, litres=5000), "volume")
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
    serving_less = {Finding.SERVES_LESS, Finding.MAY_SERVE_LESS}
    assert (finding_of(total, Question()) in serving_less) == (lost > 0.01)
    losses = {*serving_less, Finding.DEARER}
    assert finding_of(total, Question(only_adds_choices=True)) not in losses

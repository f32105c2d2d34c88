import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.solver import parse_problem, plan_to_json, solve
from stock.files.proposals import problem_with, proposals_of
from stock.files.stock_file import parse_stock_file
from stock.forecasting.minutes import DAY
from stock.proposing.stations import Urgency
from tests.support.histories import stock_file, tank_entry


def proposed(document):
    return {each.station: each for each in proposals_of(parse_stock_file(document))}


def problem_of(document):
    stock = parse_stock_file(document)
    return problem_with(stock, proposals_of(stock))


@pytest.mark.parametrize(
    ("left", "urgency"),
    [(4000, Urgency.MUST), (7500, Urgency.SHOULD), (12_000, Urgency.COULD), (19_000, None)],
)
def test_only_what_cannot_wait_is_required(left, urgency):
    proposal = proposed(stock_file(A=[tank_entry(3000, left)])).get("A")
    assert (proposal and proposal.urgency) == urgency
    if proposal:
        assert (proposal.prize is None) == (urgency is Urgency.MUST)
        assert bool(proposal.litres) == (urgency is not Urgency.COULD)
        assert 20_000 - left - 100 <= proposal.max_litres["diesel"] <= 20_000 - left + 400


def test_an_optional_visit_brings_every_product_that_would_call_for_another_next_day():
    tanks = [tank_entry(3000, 7500), tank_entry(1000, 3200, "2", "petrol")]
    proposal = proposed(stock_file(A=tanks))["A"]
    assert (proposal.prize, sorted(proposal.litres)) == (0, ["diesel", "petrol"])


def test_the_least_lasts_over_days_off_and_the_reason_says_why():
    document = stock_file(A=[tank_entry(3000, 7500)]) | {"days_off": ["2026-03-10", "2026-03-11"]}
    proposal = proposed(document)["A"]
    until_thursday_morning = 3000 * 3.3 - 6500
    assert 1 < proposal.litres["diesel"] / until_thursday_morning < 2  # the margin is on top
    assert proposal.reason.startswith("Diesel runs out Wednesday at 08:")
    assert proposal.reason.endswith("It cannot safely wait for Thursday.")


def test_the_reason_says_when_the_day_is_too_late():
    reason = proposed(stock_file(A=[tank_entry(3000, 1000)]))["A"].reason
    assert reason.endswith("That is before a tanker can come on Monday.")


def test_nothing_is_proposed_for_a_day_off():
    assert not proposed(stock_file(A=[tank_entry(3000, 2000)]) | {"days_off": ["2026-03-09"]})


def test_a_station_that_is_shut_tomorrow_must_go_today():
    document = stock_file(A=[tank_entry(3000, 7500)], B=[tank_entry(3000, 7500)])
    document["stations"][1]["days_off"] = ["2026-03-10"]
    assert [name for name, each in proposed(document).items() if each.prize is None] == ["B"]


def test_a_tank_that_runs_out_today_is_served_before_then_and_first():
    proposal = proposed(stock_file(A=[tank_entry(3000, 2500)]))["A"]
    ((opens, closes),) = proposal.windows
    assert opens == 360
    assert 600 < closes < proposal.runs_out % DAY
    assert proposal.priority == "high"


def test_a_dry_tanks_window_is_one_that_a_tanker_can_reach():
    document = stock_file(C=[tank_entry(3000, 1000)])
    document["problem"]["travel"]["kmh"] = 15  # five hours away
    document["problem"]["vehicles"][0]["shift"] = [300, 1200]
    assert not solve(parse_problem(problem_of(document)), iterations=50).unserved


def test_tanks_of_one_product_are_planned_by_their_sums():
    apart = stock_file(A=[tank_entry(1500, 1500), tank_entry(1500, 14_000, "2")])
    proposal = proposed(apart)["A"]
    assert proposal.urgency is Urgency.COULD
    assert 24_000 < proposal.max_litres["diesel"] < 25_000


def test_an_idle_tank_and_an_unread_one_get_nothing():
    unread = tank_entry(0, 0, "2", "petrol", readings=[])
    assert not proposed(stock_file(A=[tank_entry(0, 1000), unread]))


def test_a_delivery_that_is_on_its_way_counts():
    tank = tank_entry(3000, 4000)
    tank["deliveries"].append([600, 15_000])
    assert not proposed(stock_file(A=[tank]))


def test_a_hand_order_stays_and_counts():
    document = stock_file(A=[tank_entry(3000, 4000), tank_entry(3000, 4000, "2", "petrol")])
    by_hand = {"id": "A", "station": "A", "litres": {"diesel": 9000}}
    document["problem"]["orders"].append(by_hand)
    kept, added = problem_of(document)["orders"]
    assert (kept, added["id"], list(added["max_litres"])) == (by_hand, "A-2", ["petrol"])


def test_a_stale_reading_is_named_and_raises_the_least():
    fresh, stale = tank_entry(3000, 2000), tank_entry(3000, 2000)
    del stale["readings"][-3:]
    found = proposed(stock_file(A=[fresh], B=[stale]))
    assert found["B"].litres["diesel"] > found["A"].litres["diesel"]
    assert "is from Friday 6 March at 00:00, so the margin is wider" in found["B"].reason
    assert "margin" not in found["A"].reason


def test_a_holiday_brings_an_order_forward():
    document = stock_file(A=[tank_entry(3000, 7500)], B=[tank_entry(3000, 7500)])
    days = {"first_day": "2026-03-09", "last_day": "2026-03-10"}
    found = proposed(document | {"sales_changes": [days | {"percent": 80, "station": "B"}]})
    assert [each.urgency for each in found.values()] == [Urgency.MUST, Urgency.SHOULD]
    assert next(iter(found)) == "B"


def test_a_litre_is_worth_more_far_away_and_by_its_surcharge():
    document = stock_file(A=[tank_entry(3000, 7500)], C=[tank_entry(3000, 7500)])
    values = {name: each.litre_value["diesel"] for name, each in proposed(document).items()}
    assert values["C"] > 3 * values["A"] > 0
    document["problem"]["depots"][0]["surcharge"] = {"diesel": 0.02}
    assert proposed(document)["A"].litre_value["diesel"] == pytest.approx(values["A"] + 0.02)


def test_more_than_one_load_may_be_split():
    document = stock_file(A=[tank_entry(30_000, 9000, safe_fill=90_000)])
    plan = solve(parse_problem(problem_of(document)), iterations=200)
    assert (len(plan.trips) > 1, plan.unserved) == (True, ())


def test_the_plan_tops_up_takes_the_neighbour_and_leaves_the_far_station():
    tanks = {name: [tank_entry(1000, left)] for name, left in (("A", 1900), ("B", 7000))}
    document = stock_file(**tanks, C=[tank_entry(1000, 10_000)])
    document["problem"]["vehicles"][0]["compartments"] = [12_000, 10_000, 9000]
    plan = plan_to_json(solve(parse_problem(problem_of(document)), iterations=200))
    assert [(each["order"], each["code"]) for each in plan["unserved"]] == [("C", "not_needed")]
    (trip,) = plan["trips"]
    assert sum(drop["litres"] for stop in trip["stops"] for drop in stop["drops"]) > 30_000


TANKS = st.tuples(st.integers(0, 9000), st.integers(1000, 20_000))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(TANKS, min_size=1, max_size=2), st.booleans())
def test_orders_are_valid_and_fit_and_proposing_twice_adds_none(figures, has_windows):
    products = dict(zip(("diesel", "petrol"), figures, strict=False))
    document = stock_file(A=[tank_entry(*each, name, name) for name, each in products.items()])
    if not has_windows:
        del document["stations"][0]["windows"]
    problem = problem_of(document)
    assert problem | {"orders": []} == document["problem"]
    for order in parse_problem(problem).orders.values():
        for product, most in order.most.items():
            daily, left = products[product]
            assert max(left - daily / 4, 1000) + most <= 20_000
    assert problem_of(document | {"problem": problem}) == problem

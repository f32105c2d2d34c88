import csv
import io

from python_calamine import CalamineWorkbook

from deliveries.assigning import assign_driver
from deliveries.confirming import confirm_as_planned
from deliveries.exports import forms
from deliveries.models import Driver
from portal.models import Company
from tests.support.cast import DATE
from tests.support.morning import replace_plan
from tests.support.reports import day_of_tanker, report

PERIOD = f"?from={DATE}&to={DATE}"


def table(client, *columns, query=PERIOD):
    text = client.get(f"/deliveries/export.csv{query}").content.decode("utf-8-sig")
    return [tuple(row[name] for name in columns) for row in csv.DictReader(io.StringIO(text))]


def test_each_stop_and_product_has_one_row_and_the_log_has_everything(morning, visit):
    m, client = morning, visit(morning.manager)
    driver = Driver.objects.create(code="D1", name="Driver One", depot=m.north)
    assign_driver(m.dispatcher, day_of_tanker(m.n1), driver)
    report(m.n1, "delivered", "07:00", 1, 1, key="wrong")
    short = {"reason": "tank_full", "note": "=1+1", "corrects": "wrong"}
    report(m.n1, "delivered", "07:02", 1, 1, {m.diesel: 2400, m.petrol: 2000}, **short)
    report(m.n1, "failed", "07:10", 1, 2, reason="closed")
    report(m.n1, "late", "07:15", minutes=20)
    confirm_as_planned(m.dispatcher, day_of_tanker(m.n2))

    litres = "Station", "Product", "Planned litres", "Delivered litres", "Outcome"
    assert table(client, *litres, "Reason", "Entered by") == [
        ("A", "diesel", "3000", "2400", "Short", "Tank full", "Driver One"),
        ("A", "petrol", "2000", "2000", "As planned", "Tank full", "Driver One"),
        ("B", "diesel", "2500", "0", "Not delivered", "Closed", "Driver One"),
        ("C", "diesel", "6000", "", "No report", "", ""),
        ("D", "diesel", "5000", "5000", "As planned", "", "dispatcher"),
        ("E", "petrol", "4000", "4000", "As planned", "", "dispatcher"),
    ]
    content = client.get(f"/deliveries/export.xlsx{PERIOD}").content
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    header, *rows = book.get_sheet_by_name("Log").to_python()
    log = [dict(zip(header, row, strict=True)) for row in rows]
    assert [row["Counts"] for row in log[:4]] == ["no", "no", "yes", "yes"]
    assert (log[2]["Corrects"], log[2]["Note"]) == (log[0]["Entry"], "=1+1")
    assert len({row["Entry"] for row in log}) == 8
    assert len(book.get_sheet_by_name("Deliveries").to_python()) == 1 + 6

    Company.objects.create(time_zone="Asia/Bangkok")
    assert table(client, "Reported at", "Note")[0] == ("2026-03-25 14:02:00", "'=1+1")
    assert table(visit(m.outsider), "Station") == []
    assert table(visit(m.admin), "Station", query=f"{PERIOD}&depot={m.south.pk}") == []
    assert "/deliveries/export.xlsx" in client.get("/drivers/").text


def test_a_stop_made_from_a_replaced_plan_is_listed_once(morning, visit):
    replace_plan(morning, [(morning.n2, [morning.order_a, morning.order_b])])
    report(morning.n1, "delivered", "07:30", 1, 2, plan=morning.plan.pk)
    rows = table(visit(morning.manager), "Tanker", "Station", "Outcome")
    assert rows == [("N1", "B", "As planned"), *[("N2", "A", "No report")] * 2]


def test_a_bad_or_long_period_says_what_to_change(morning, visit, monkeypatch):
    monkeypatch.setattr(forms, "MOST_STOPS", 4)
    client = visit(morning.manager)
    for query, words in {
        "?from=soon": "Enter a valid date",
        "?from=2026-03-02&to=2026-03-01": "ends before it starts",
        "?depot=%00": "Null characters",
        f"?depot={morning.south.pk}": "Select a valid choice",
        "?from=0001-01-01&to=9999-12-31": "at most 4 stops",
    }.items():
        answer = client.get(f"/deliveries/export.xlsx{query}")
        assert (answer.status_code, words in answer.text) == (400, True), query

"""What the five reports have in common: their filters, and how a change is written."""

from decimal import Decimal
from urllib.parse import parse_qs, urlsplit

from reports.quantities import signed

PAGES = [
    "/history/",
    *(f"/reports/{name}/" for name in ("change", "stations", "tankers", "delivered")),
]


def test_a_change_has_a_true_minus_and_no_sign_when_it_rounds_to_nothing():
    changes = Decimal("-1234.5"), 2, -0.004, None
    assert list(map(signed, changes)) == ["\N{MINUS SIGN}1,234.50", "+2.00", "0.00", ""]


def test_a_usual_period_keeps_the_other_filters_and_returns_to_the_first_page(cast, visit):
    query = f"depot={cast.north.pk}&q=alder&page=2&start=2020-01-01&end=2020-01-02"
    _, url, _ = visit(cast.manager).get(f"/reports/stations/?{query}").context["presets"][0]
    asked = parse_qs(urlsplit(url).query)
    assert asked.pop("start") != ["2020-01-01"]
    assert asked.pop("end") != ["2020-01-02"]
    assert asked == {"depot": [str(cast.north.pk)], "q": ["alder"]}


def test_every_report_explains_an_empty_period_and_a_bad_filter(cast, visit):
    client = visit(cast.manager)
    for page in PAGES:
        assert "No approved plans in this period" in client.get(page).text
        bad = f"?start=2026-02-30&depot={cast.south.pk}"
        assert set(client.get(page + bad).context["form"].errors) == {"start", "depot"}
        assert client.get(f"{page}export.xlsx{bad}").status_code == 400

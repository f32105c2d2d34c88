"""Drafts that each release really stored, after the upgrade. See tests/support/full_drafts.py."""

import importlib

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.migrations.exceptions import IrreversibleError

from accounts.models import User
from fleet.models import Product, Tanker
from planning.editing.copies import copy_as_draft
from planning.models import Plan, PlanStatus, Snapshot
from planning.plans.approval import ApprovalError, approve_plan, day_of
from planning.snapshots.drift import changes_since_snapshot
from planning.snapshots.values import KINDS, describe_rows, read_values
from tests.support.releases import VERSIONS, as_released, upgraded

OVERTAKEN, CURRENT = 1, 2
WINTER = "B7 (winter), 95 / 98"
RAW_VALUES = importlib.import_module("planning.migrations.0005_raw_values")


@pytest.fixture(params=VERSIONS)
def admin(request, transactional_db):
    with upgraded(f"{request.param}-drafts", request):
        yield User.objects.get(username="admin")


@pytest.fixture
def first_release(request, transactional_db):
    with as_released("0.1.0-drafts", request):
        yield


def told(pk):
    plan = Plan.objects.get(pk=pk)
    return [drift.text for drift in changes_since_snapshot(plan, day_of(plan))]


def read(described):
    return {
        key: (entry["name"], read_values(KINDS[key.split(":")[0]], entry["values"]))
        for key, entry in described.items()
    }


def test_a_draft_whose_rows_are_unchanged_is_approved_and_copied(admin):
    plan = Plan.objects.get(pk=CURRENT)
    assert read(plan.job.snapshot.described) == read(describe_rows(day_of(plan)))
    approve_plan(admin, plan)
    assert Plan.objects.get(pk=CURRENT).status == PlanStatus.APPROVED
    assert told(copy_as_draft(admin, plan, plan.revision).pk) == []


def test_changes_before_and_after_the_upgrade_are_told_to_the_last_digit(admin):
    assert told(OVERTAKEN) == [
        f"The order for Larch has changed: litres of {WINTER} 11,000 → 11,001.",
        "The order for M was cancelled or moved.",
        "Tanker W1, spare has changed: cost per km 1.2345 → 1.2346; "
        "longest trip (km) 1,234.56789 → 1,234.567891.",
        f"Tanker W2 has changed: compartments 5,000 → 5,000 ({WINTER}).",
        "West has changed: coordinates -0.123456789012, 0.00001 → -0.123456789013, 0.00001.",
        "Larch has changed: opening hours 22:00–06:00 +1 → 22:00–06:01 +1.",
        "Winter has changed: density 0.8325 → 0.8326.",
    ]
    Tanker.objects.filter(code="W1, spare").update(fixed_cost="12345.6788")
    Tanker.objects.filter(code="W2").update(retired=True)
    assert told(CURRENT) == [
        "Tanker W1, spare has changed: cost per day used 12,345.6789 → 12,345.6788.",
        "Tanker W2 is no longer available.",
    ]
    for plan in Plan.objects.all():
        with pytest.raises(ApprovalError, match="must be replanned"):
            approve_plan(admin, plan)


@pytest.mark.one_database
def test_a_list_of_awkward_codes_that_changed_before_the_upgrade_is_told(first_release):
    with connection.cursor() as cursor:  # today's models may not fit the old tables
        cursor.execute("UPDATE fleet_compartment SET litres = 12001 WHERE litres = 12000")
        cursor.execute("UPDATE fleet_tanker SET code = 'S2' WHERE code = 'SOUTH1'")
    call_command("migrate", verbosity=0)
    order, tanker = told(CURRENT)
    assert order.startswith("The order for Larch has changed: only these tankers SOUTH1, W1")
    assert "compartments 12,000 (" in tanker
    assert f"→ 12,001 ({WINTER}, hvo) / 900 (diesel) / 6,000." in tanker


def test_every_batch_of_snapshots_is_migrated(first_release, monkeypatch):
    monkeypatch.setattr(RAW_VALUES, "BATCH", 3)
    with connection.cursor() as cursor:
        columns = "packed, row_ids, obstacles, described, estimates, road_note"
        for _ in range(3):
            cursor.execute(
                f"INSERT INTO planning_snapshot ({columns}) SELECT {columns} FROM planning_snapshot"
            )
    call_command("migrate", verbosity=0)
    winter = f"product:{Product.objects.get(code=WINTER).pk}"
    densities = [row.described[winter]["values"]["density"] for row in Snapshot.objects.all()]
    assert sorted(densities) == ["0.8325"] * 8 + ["0.8326"] * 8


def test_stored_plans_are_not_handed_back_to_a_release_that_cannot_read_them(first_release):
    call_command("migrate", "planning", "0005", verbosity=0)
    with pytest.raises(IrreversibleError, match="Restore a backup"):
        call_command("migrate", "planning", "0004", verbosity=0)

from decimal import Decimal
from typing import Any

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.text
from django.db import migrations, models

import fleet.models.base
import portal.clock


def clear_unused_depot_hours(apps: Any, schema_editor: Any) -> None:
    """Depots' hours had no effect and no form, so stray ones must not start to close a depot."""
    Site, Change = apps.get_model("fleet", "Site"), apps.get_model("accounts", "Change")
    stray = Site.objects.filter(kind="depot").exclude(opens=None, closes=None)
    for depot in stray:
        Change.objects.create(
            kind="fleet.depot",
            record_id=depot.pk,
            action="Cleared opening hours that were never used",
            differences=[
                ["Opening hours", portal.clock.format_span(depot.opens, depot.closes), ""]
            ],
        )
    stray.update(opens=None, closes=None)


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("fleet", "0002_off_road_and_fetched_roads"),
    ]

    operations = [
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                (
                    "litres",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000),
                        ]
                    ),
                ),
            ],
            options={
                "ordering": ["-date", "id"],
                "default_related_name": "allocations",
            },
        ),
        migrations.CreateModel(
            name="FuelPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=11,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.0001")),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="price a litre",
                    ),
                ),
            ],
            options={
                "verbose_name": "price",
                "ordering": ["-date", "id"],
                "default_related_name": "prices",
            },
        ),
        migrations.CreateModel(
            name="HoursRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        db_index=True, max_length=40, validators=[fleet.models.base.validate_code]
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "retired",
                    models.BooleanField(
                        default=False,
                        help_text="Left out of new plans and choices. Old plans keep it.",
                    ),
                ),
                (
                    "break_minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="break (minutes)",
                    ),
                ),
                (
                    "after_driving",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The most driving between breaks.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(30),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="after driving (minutes)",
                    ),
                ),
                (
                    "after_work",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The most duty between breaks.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(30),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="after time on duty (minutes)",
                    ),
                ),
                (
                    "stops_count",
                    models.BooleanField(
                        default=False,
                        help_text="Loading, unloading or waiting for as long as a break also restarts the count of driving.",
                    ),
                ),
                (
                    "max_driving_minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(30),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="most driving a day (minutes)",
                    ),
                ),
                (
                    "max_duty_minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="From setting out to the last return.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(30),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="longest duty (minutes)",
                    ),
                ),
            ],
            options={
                "verbose_name": "drivers' rule",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="OpeningPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "Monday"),
                            (1, "Tuesday"),
                            (2, "Wednesday"),
                            (3, "Thursday"),
                            (4, "Friday"),
                            (5, "Saturday"),
                            (6, "Sunday"),
                        ]
                    ),
                ),
                ("opens", portal.clock.ClockField(blank=True, null=True)),
                ("closes", portal.clock.ClockField(blank=True, null=True)),
            ],
            options={
                "ordering": ["weekday", "opens"],
            },
        ),
        migrations.AddField(
            model_name="site",
            name="fuel",
            field=models.CharField(
                choices=[
                    ("all", "Every product"),
                    ("listed", "Only some products"),
                    ("none", "None: it is a garage"),
                ],
                db_default="all",
                default="all",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="products",
            field=models.ManyToManyField(blank=True, related_name="+", to="fleet.product"),
        ),
        migrations.AddField(
            model_name="site",
            name="serves",
            field=models.ManyToManyField(
                blank=True,
                help_text="Other depots whose tankers may load here.",
                related_name="terminals",
                to="fleet.depot",
            ),
        ),
        migrations.AddField(
            model_name="tanker",
            name="loads_at",
            field=models.ManyToManyField(
                blank=True,
                help_text="Choose none to load at its own depot.",
                related_name="+",
                to="fleet.depot",
            ),
        ),
        migrations.AddField(
            model_name="tanker",
            name="max_duty_minutes",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="From setting out to the last return, anywhere in the shift.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(30),
                    django.core.validators.MaxValueValidator(1440),
                ],
                verbose_name="longest duty (minutes)",
            ),
        ),
        migrations.AddField(
            model_name="tanker",
            name="second_shift_end",
            field=portal.clock.ClockField(blank=True, help_text="May be past midnight.", null=True),
        ),
        migrations.AddField(
            model_name="tanker",
            name="second_shift_start",
            field=portal.clock.ClockField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="tanker",
            name="wait_cost",
            field=models.DecimalField(
                decimal_places=4,
                default=Decimal("0"),
                max_digits=13,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100000000),
                ],
                verbose_name="cost per hour of waiting",
            ),
        ),
        migrations.AddConstraint(
            model_name="site",
            constraint=models.CheckConstraint(
                condition=models.Q(("fuel__in", ["all", "listed", "none"])), name="site_fuel_known"
            ),
        ),
        migrations.AddField(
            model_name="allocation",
            name="depot",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                to="fleet.depot",
                verbose_name="terminal",
            ),
        ),
        migrations.AddField(
            model_name="allocation",
            name="product",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fleet.product"
            ),
        ),
        migrations.AddField(
            model_name="fuelprice",
            name="depot",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                to="fleet.depot",
                verbose_name="terminal",
            ),
        ),
        migrations.AddField(
            model_name="fuelprice",
            name="product",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fleet.product"
            ),
        ),
        migrations.AddConstraint(
            model_name="hoursrule",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("code"),
                name="hours_rule_code_unique",
                violation_error_message="Another rule, perhaps a retired one, already has this code.",
            ),
        ),
        migrations.AddConstraint(
            model_name="hoursrule",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="hours_rule_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="hoursrule",
            constraint=models.CheckConstraint(
                condition=models.Q(("break_minutes__gte", 1), ("break_minutes__lte", 1440)),
                name="hours_rule_break_minutes_in_range",
                violation_error_message="break_minutes must be from 1 to 1440.",
            ),
        ),
        migrations.AddConstraint(
            model_name="hoursrule",
            constraint=models.CheckConstraint(
                condition=models.Q(("after_driving__gte", 30), ("after_driving__lte", 1440)),
                name="hours_rule_after_driving_in_range",
                violation_error_message="after_driving must be from 30 to 1440.",
            ),
        ),
        migrations.AddConstraint(
            model_name="hoursrule",
            constraint=models.CheckConstraint(
                condition=models.Q(("after_work__gte", 30), ("after_work__lte", 1440)),
                name="hours_rule_after_work_in_range",
                violation_error_message="after_work must be from 30 to 1440.",
            ),
        ),
        migrations.AddConstraint(
            model_name="hoursrule",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("max_driving_minutes__gte", 30), ("max_driving_minutes__lte", 1440)
                ),
                name="hours_rule_max_driving_minutes_in_range",
                violation_error_message="max_driving_minutes must be from 30 to 1440.",
            ),
        ),
        migrations.AddConstraint(
            model_name="hoursrule",
            constraint=models.CheckConstraint(
                condition=models.Q(("max_duty_minutes__gte", 30), ("max_duty_minutes__lte", 1440)),
                name="hours_rule_max_duty_minutes_in_range",
                violation_error_message="max_duty_minutes must be from 30 to 1440.",
            ),
        ),
        migrations.AddField(
            model_name="tanker",
            name="hours_rule",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="tankers",
                to="fleet.hoursrule",
                verbose_name="drivers' rule",
            ),
        ),
        migrations.AddConstraint(
            model_name="tanker",
            constraint=models.CheckConstraint(
                condition=models.Q(("wait_cost__gte", 0), ("wait_cost__lte", 100000000)),
                name="tanker_wait_cost_in_range",
                violation_error_message="wait_cost must be from 0 to 100000000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tanker",
            constraint=models.CheckConstraint(
                condition=models.Q(("max_duty_minutes__gte", 30), ("max_duty_minutes__lte", 1440)),
                name="tanker_max_duty_minutes_in_range",
                violation_error_message="max_duty_minutes must be from 30 to 1440.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tanker",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("second_shift_end__isnull", True), ("second_shift_start__isnull", True)
                    ),
                    models.Q(
                        ("second_shift_end__gt", models.F("second_shift_start")),
                        ("second_shift_end__isnull", False),
                        (
                            "second_shift_end__lte",
                            django.db.models.expressions.CombinedExpression(
                                models.F("shift_start"), "+", models.Value(1440)
                            ),
                        ),
                        ("second_shift_start__gte", models.F("shift_end")),
                        ("second_shift_start__isnull", False),
                        ("shift_end__isnull", False),
                        ("shift_start__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="tanker_second_shift_between_firsts",
                violation_error_message="The second shift must lie between two first shifts.",
            ),
        ),
        migrations.AddField(
            model_name="openingperiod",
            name="site",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="opening_periods",
                to="fleet.site",
            ),
        ),
        migrations.AddConstraint(
            model_name="allocation",
            constraint=models.UniqueConstraint(
                fields=("depot", "product", "date"),
                name="allocation_once",
                violation_error_message="This terminal already has that allocation for this date.",
            ),
        ),
        migrations.AddConstraint(
            model_name="allocation",
            constraint=models.CheckConstraint(
                condition=models.Q(("litres__gte", 0), ("litres__lte", 1000000000)),
                name="allocation_litres_in_range",
                violation_error_message="litres must be from 0 to 1000000000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="fuelprice",
            constraint=models.UniqueConstraint(
                fields=("depot", "product", "date"),
                name="price_once",
                violation_error_message="This terminal already has that price for this date.",
            ),
        ),
        migrations.AddConstraint(
            model_name="fuelprice",
            constraint=models.CheckConstraint(
                condition=models.Q(("price__gte", 0), ("price__lte", 1000000)),
                name="price_price_in_range",
                violation_error_message="price must be from 0 to 1000000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="openingperiod",
            constraint=models.UniqueConstraint(
                fields=("site", "weekday", "opens"), name="period_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="openingperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("weekday__gte", 0), ("weekday__lte", 6)),
                name="period_weekday_in_range",
                violation_error_message="weekday must be from 0 to 6.",
            ),
        ),
        migrations.AddConstraint(
            model_name="openingperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("closes__isnull", True), ("opens__isnull", True)),
                    models.Q(
                        ("closes__gt", models.F("opens")),
                        ("closes__isnull", False),
                        (
                            "closes__lte",
                            django.db.models.expressions.CombinedExpression(
                                models.F("opens"), "+", models.Value(1440)
                            ),
                        ),
                        ("opens__isnull", False),
                        ("opens__lt", 1440),
                    ),
                    _connector="OR",
                ),
                name="period_closed_or_within_a_day",
            ),
        ),
        migrations.RunPython(clear_unused_depot_hours, migrations.RunPython.noop),
    ]

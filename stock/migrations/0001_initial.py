import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models

import fleet.models.base


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("fleet", "0005_maps_and_sources"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Tank",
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
                        help_text="Its number on the gauge.",
                        max_length=40,
                        validators=[fleet.models.base.validate_code],
                        verbose_name="tank",
                    ),
                ),
                (
                    "capacity",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="capacity (L)",
                    ),
                ),
                (
                    "safe_fill",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The most that it may hold. Empty is 95% of its capacity.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="safe fill (L)",
                    ),
                ),
                (
                    "heel",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="What the pumps cannot draw.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="heel (L)",
                    ),
                ),
                (
                    "daily_litres",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The forecast starts from this, until readings show better.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="daily sales (L)",
                    ),
                ),
                (
                    "min_drop_litres",
                    models.PositiveIntegerField(
                        default=1000,
                        help_text="Smaller top-ups are not proposed.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="least drop (L)",
                    ),
                ),
                (
                    "counts_from",
                    models.DateTimeField(
                        blank=True,
                        help_text="The forecast leaves out earlier readings. A change of product sets this.",
                        null=True,
                        verbose_name="readings count from",
                    ),
                ),
                (
                    "retired",
                    models.BooleanField(
                        default=False,
                        help_text="Left out of forecasts and proposals. Its readings are kept.",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.product",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tanks",
                        to="fleet.station",
                    ),
                ),
            ],
            options={
                "ordering": ["station_id", "id"],
            },
        ),
        migrations.CreateModel(
            name="StoredForecast",
            fields=[
                (
                    "tank",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="forecast",
                        serialize=False,
                        to="stock.tank",
                    ),
                ),
                ("read_at", models.DateTimeField()),
                ("figures", models.JSONField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("taken_at", models.DateTimeField()),
                (
                    "litres",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000),
                        ]
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("dip", "Typed in"),
                            ("sheet", "Spreadsheet"),
                            ("gauge", "Gauge report"),
                            ("driver", "Driver"),
                            ("api", "API"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "flag",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("false_zero", "A false zero"),
                            ("over_capacity", "Above the tank's capacity"),
                            ("rise", "A rise with no delivery"),
                            ("dip", "A fall that the next reading takes back"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "ruling",
                    models.CharField(
                        blank=True,
                        choices=[("right", "Confirmed as right"), ("wrong", "Struck out")],
                        max_length=5,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tank",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="stock.tank",
                    ),
                ),
            ],
            options={
                "ordering": ["tank_id", "taken_at"],
            },
        ),
        migrations.CreateModel(
            name="DayOff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(blank=True, null=True)),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (0, "Monday"),
                            (1, "Tuesday"),
                            (2, "Wednesday"),
                            (3, "Thursday"),
                            (4, "Friday"),
                            (5, "Saturday"),
                            (6, "Sunday"),
                        ],
                        null=True,
                        verbose_name="every",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=200)),
                (
                    "depot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "days off",
                "ordering": ["depot_id", "id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("date__isnull", False), ("weekday__isnull", True)),
                            models.Q(
                                ("date__isnull", True),
                                ("weekday__isnull", False),
                                ("weekday__lte", 6),
                            ),
                            _connector="OR",
                        ),
                        name="day_off_date_or_weekday",
                        violation_error_message="Give a date or a weekday, but not both.",
                    ),
                    models.UniqueConstraint(
                        fields=("depot", "date"),
                        name="day_off_date_once",
                        violation_error_message="The depot already has this day off.",
                    ),
                    models.UniqueConstraint(
                        fields=("depot", "weekday"),
                        name="day_off_weekday_once",
                        violation_error_message="The depot already has this day off.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="SalesChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "percent",
                    models.SmallIntegerField(
                        help_text="30 raises the forecast by 30%. -100 is a station that is shut.",
                        validators=[
                            django.core.validators.MinValueValidator(-100),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="change in sales (%)",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=200)),
                (
                    "depot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty is every product.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.product",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty is every station of the depot.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.station",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day", "id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("percent__gte", -100), ("percent__lte", 1000)),
                        name="sales_change_percent_in_range",
                        violation_error_message="percent must be from -100 to 1000.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("first_day__lte", models.F("last_day"))),
                        name="sales_change_starts_first",
                        violation_error_message="It ends before it starts.",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="tank",
            constraint=models.UniqueConstraint(
                models.F("station"),
                django.db.models.functions.text.Lower("code"),
                name="tank_code_once",
                violation_error_message="This station already has that tank, perhaps retired.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tank",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="tank_code_given"
            ),
        ),
        migrations.AddConstraint(
            model_name="tank",
            constraint=models.CheckConstraint(
                condition=models.Q(("capacity__gte", 1), ("capacity__lte", 1000000)),
                name="tank_capacity_in_range",
                violation_error_message="capacity must be from 1 to 1000000.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tank",
            constraint=models.CheckConstraint(
                condition=models.Q(("safe_fill__lte", models.F("capacity"))),
                name="tank_safe_fill_fits",
                violation_error_message="The safe fill is more than the capacity.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tank",
            constraint=models.CheckConstraint(
                condition=models.Q(("heel__lt", models.F("safe_fill"))),
                name="tank_heel_under_safe_fill",
                violation_error_message="The heel must be under the safe fill.",
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(
                condition=models.Q(("flag__gt", ""), ("ruling__gt", ""), _connector="OR"),
                fields=["taken_at"],
                name="reading_marked",
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(fields=("tank", "taken_at"), name="reading_once"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.CheckConstraint(
                condition=models.Q(("litres__gte", 0), ("litres__lte", 10000000)),
                name="reading_litres_in_range",
                violation_error_message="litres must be from 0 to 10000000.",
            ),
        ),
    ]

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("deliveries", "0002_stop_dips"),
        ("fleet", "0005_maps_and_sources"),
        ("planning", "0012_forgone"),
        ("reports", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[("change", "What if"), ("fleet", "Best fleet")],
                        default="change",
                        max_length=10,
                    ),
                ),
                ("start", models.DateField()),
                ("end", models.DateField()),
                ("stored_days", models.JSONField()),
                ("changes", models.JSONField(default=list)),
                ("candidates", models.JSONField(default=list)),
                (
                    "effort",
                    models.CharField(
                        choices=[
                            ("quick", "Quick"),
                            ("normal", "Normal"),
                            ("thorough", "Thorough"),
                        ],
                        default="normal",
                        max_length=10,
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                ("request_key", models.CharField(blank=True, max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("message", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("depots", models.ManyToManyField(related_name="+", to="fleet.depot")),
                (
                    "requested_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ReadDays",
            fields=[
                (
                    "station",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="fleet.station",
                    ),
                ),
                ("bits", models.BinaryField()),
            ],
            options={
                "verbose_name_plural": "read days",
            },
        ),
        migrations.CreateModel(
            name="FleetSearch",
            fields=[
                (
                    "study",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="reports.study",
                    ),
                ),
                ("survey", models.JSONField()),
                ("stage", models.CharField(max_length=20)),
                ("trials", models.PositiveIntegerField(default=0)),
                ("leaders", models.JSONField(default=list)),
                ("finalists", models.JSONField(default=list)),
                ("present", models.JSONField(null=True)),
                ("shortfalls", models.JSONField(default=list)),
            ],
            options={
                "verbose_name_plural": "fleet searches",
            },
        ),
        migrations.CreateModel(
            name="IdleDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                (
                    "depot",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="planning.plan",
                    ),
                ),
                (
                    "tanker",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.tanker",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PlannedStops",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("stops", models.BinaryField()),
                (
                    "depot",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="planning.plan",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "planned stops",
            },
        ),
        migrations.CreateModel(
            name="RecordedStops",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("stops", models.BinaryField()),
                ("durations", models.BinaryField()),
                (
                    "day",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="deliveries.driverday",
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "recorded stops",
            },
        ),
        migrations.CreateModel(
            name="RunOut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("began_at", models.DateTimeField(db_index=True)),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="fleet.product",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="fleet.station",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Scenario",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=200)),
                ("changes", models.JSONField(default=list)),
                (
                    "study",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scenarios",
                        to="reports.study",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="StationMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("litres", models.PositiveBigIntegerField()),
                ("km", models.FloatField()),
                ("driving_minutes", models.FloatField()),
                ("loading_minutes", models.FloatField()),
                ("unloading_minutes", models.FloatField()),
                ("waiting_minutes", models.FloatField()),
                ("cost", models.BigIntegerField()),
                ("fixed_cost", models.BigIntegerField()),
                ("trip_cost", models.BigIntegerField()),
                ("km_cost", models.BigIntegerField()),
                ("hour_cost", models.BigIntegerField()),
                ("wait_cost", models.BigIntegerField()),
                ("surcharge", models.BigIntegerField()),
                ("shifts", models.FloatField()),
                ("trips", models.FloatField()),
                ("capacity", models.FloatField()),
                ("moved_cost", models.BigIntegerField()),
                ("visits", models.PositiveIntegerField()),
                ("direct_km", models.FloatField()),
                ("window_minutes", models.FloatField()),
                ("small_tankers_only", models.PositiveIntegerField()),
                (
                    "depot",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.station",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StopShare",
            fields=[
                ("date", models.DateField()),
                ("litres", models.PositiveBigIntegerField()),
                ("km", models.FloatField()),
                ("driving_minutes", models.FloatField()),
                ("loading_minutes", models.FloatField()),
                ("unloading_minutes", models.FloatField()),
                ("waiting_minutes", models.FloatField()),
                ("cost", models.BigIntegerField()),
                ("fixed_cost", models.BigIntegerField()),
                ("trip_cost", models.BigIntegerField()),
                ("km_cost", models.BigIntegerField()),
                ("hour_cost", models.BigIntegerField()),
                ("wait_cost", models.BigIntegerField()),
                ("surcharge", models.BigIntegerField()),
                ("shifts", models.FloatField()),
                ("trips", models.FloatField()),
                ("capacity", models.FloatField()),
                ("moved_cost", models.BigIntegerField()),
                ("visits", models.PositiveIntegerField()),
                ("direct_km", models.FloatField()),
                ("window_minutes", models.FloatField()),
                ("small_tankers_only", models.PositiveIntegerField()),
                (
                    "stop",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="planning.stop",
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="planning.plan",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.station",
                    ),
                ),
                (
                    "tanker",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.tanker",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StudyDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("seeds", models.JSONField()),
                ("outcomes", models.JSONField(default=list)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("message", models.TextField(blank=True)),
                ("notes", models.JSONField(default=list)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("attempt_token", models.UUIDField(null=True)),
                ("worker", models.CharField(blank=True, max_length=200)),
                ("started_at", models.DateTimeField(null=True)),
                ("heartbeat_at", models.DateTimeField(null=True)),
                ("seconds", models.FloatField(default=0)),
                (
                    "scenario",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="days",
                        to="reports.scenario",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="TankerDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("litres", models.PositiveBigIntegerField()),
                ("km", models.FloatField()),
                ("driving_minutes", models.FloatField()),
                ("loading_minutes", models.FloatField()),
                ("unloading_minutes", models.FloatField()),
                ("waiting_minutes", models.FloatField()),
                ("cost", models.BigIntegerField()),
                ("fixed_cost", models.BigIntegerField()),
                ("trip_cost", models.BigIntegerField()),
                ("km_cost", models.BigIntegerField()),
                ("hour_cost", models.BigIntegerField()),
                ("wait_cost", models.BigIntegerField()),
                ("surcharge", models.BigIntegerField()),
                ("shifts", models.PositiveSmallIntegerField()),
                ("trips", models.PositiveSmallIntegerField()),
                ("stops", models.PositiveIntegerField()),
                ("capacity", models.PositiveIntegerField()),
                ("break_minutes", models.FloatField()),
                (
                    "depot",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="planning.plan",
                    ),
                ),
                (
                    "tanker",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.tanker",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="study",
            constraint=models.UniqueConstraint(
                condition=models.Q(("request_key", ""), _negated=True),
                fields=("requested_by", "request_key"),
                name="study_requested_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="study",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["queued", "running", "done", "failed", "cancelled"])
                ),
                name="study_status_known",
            ),
        ),
        migrations.AddIndex(
            model_name="idleday",
            index=models.Index(fields=["date", "depot"], name="idle_day_by_date"),
        ),
        migrations.AddConstraint(
            model_name="idleday",
            constraint=models.UniqueConstraint(fields=("tanker", "plan"), name="idle_day_once"),
        ),
        migrations.AddIndex(
            model_name="plannedstops",
            index=models.Index(fields=["date", "depot"], name="planned_stops_by_date"),
        ),
        migrations.AddConstraint(
            model_name="plannedstops",
            constraint=models.UniqueConstraint(fields=("plan", "depot"), name="planned_stops_once"),
        ),
        migrations.AddIndex(
            model_name="recordedstops",
            index=models.Index(fields=["date", "depot"], name="recorded_stops_by_date"),
        ),
        migrations.AddConstraint(
            model_name="scenario",
            constraint=models.UniqueConstraint(fields=("study", "key"), name="scenario_once"),
        ),
        migrations.AddConstraint(
            model_name="stationmonth",
            constraint=models.UniqueConstraint(
                fields=("date", "depot", "station"), name="station_month_once"
            ),
        ),
        migrations.AddIndex(
            model_name="stopshare",
            index=models.Index(fields=["date", "depot"], name="stop_share_by_date"),
        ),
        migrations.AddIndex(
            model_name="stopshare",
            index=models.Index(fields=["station", "date"], name="stop_share_by_station"),
        ),
        migrations.AddIndex(
            model_name="studyday",
            index=models.Index(fields=["status"], name="study_day_by_status"),
        ),
        migrations.AddConstraint(
            model_name="studyday",
            constraint=models.UniqueConstraint(fields=("scenario", "date"), name="study_day_once"),
        ),
        migrations.AddConstraint(
            model_name="studyday",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["queued", "running", "done", "failed", "cancelled"])
                ),
                name="study_day_status_known",
            ),
        ),
        migrations.AddIndex(
            model_name="tankerday",
            index=models.Index(fields=["date", "depot"], name="tanker_day_by_date"),
        ),
        migrations.AddConstraint(
            model_name="tankerday",
            constraint=models.UniqueConstraint(fields=("tanker", "plan"), name="tanker_day_once"),
        ),
    ]

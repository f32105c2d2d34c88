import datetime
from functools import cache

from imports.formats.base import Parsed
from imports.formats.stated_units import VOLUME, is_a_unit
from imports.formats.title_dates import date_of_titles
from sheets.columns import Column, Schema
from sheets.errors import SheetError, some_of
from sheets.grid import Options, word_set
from sheets.records import Records
from sheets.table import Table, Targets
from stock.sheets.common import STATION, TANK, TANK_WORDS, UNIT, TankSheet
from stock.sheets.stamps import Stamp, Stamps
from stock.sheets.volumes import LEVEL, PLAINLY_LITRES

READING_WORDS = (
    "reading, readings, dip, dips, inventory, stock, level, levels, gauge, atg, peilung, messung, "
    "bestand, lectura, lecturas, medición, relevé, relevés, jaugeage, lettura, leitura, peiling"
)
BESIDE_A_TIME = f"{READING_WORDS}, read, taken, measured, recorded, last, local, utc, gmt, at, on"
NO_STAMP = Stamp(None, None)


class Readings(TankSheet):
    name = "readings"
    titles = READING_WORDS
    most_rows = 200_000
    measured = {"litres": VOLUME}
    carried_down = ("station", "date", "time")
    schema = Schema(
        [
            STATION,
            TANK,
            Column(
                "time",
                Stamps(),
                "The date and time of the reading, on the company's clocks or with an offset",
                "timestamp, time stamp, datetime, date time, date and time, time of day, read at, "
                "taken at, measured at, recorded at, zeitpunkt, zeitstempel, datum uhrzeit, "
                "datum und uhrzeit, datum zeit, uhrzeit, zeit, fecha y hora, fecha hora, hora, "
                "date et heure, date heure, horodatage, heure, data e ora, data ora, ora, "
                "data e hora, data hora, horário, tijdstip, tijd, czas, godzina, saat, waktu, jam, "
                "giờ, дата и время, время, วันเวลา, เวลา, 时间, 日時, 時刻, 시간, when, hour",
                required=True,
                around=BESIDE_A_TIME,
            ),
            Column(
                "date",
                Stamps(),
                "The day, where the time holds none",
                "fecha, datum, data, tarih, tanggal, ngày, дата, วันที่, 日期, 日付, 날짜, day, tag, "
                "jour, día",
                around=BESIDE_A_TIME,
            ),
            Column(
                "litres",
                LEVEL,
                "The litres in the tank",
                "liters, litre, liter, litros, litri, litry, ltrs, volume, gross volume, volumen, "
                "stock, inventory, on hand, contents, bestand, tankbestand, füllmenge, inhalt, "
                "tankinhalt, existencias, giacenza, estoque, voorraad, inhoud, stan, остаток, "
                "объем, литры, ปริมาณ, ลิตร, คงเหลือ, 库存, 体积, 在庫, 재고, qty, menge, cantidad, "
                "quantité, net volume, tc volume, level, füllstand, nivel, niveau, livello, nível, "
                "poziom, уровень, reading, dip, lectura, relevé, peilung, l, m3, gallons, us gal, "
                "us gallons, imp gal, imperial gallons",
                required=True,
                around=f"{READING_WORDS}, current, actual, measured, observed, fuel, product, "
                "closing, opening, physical, actuel, aktueller",
            ),
            UNIT,
        ],
        subject=TANK_WORDS,
        is_unit=is_a_unit,
    )

    @property
    def defaults(self) -> list[str]:
        return []

    def required(self, targets: Targets) -> list[str]:
        return ["station", "tank", "date" if "date" in targets else "time", "litres"]

    def settle(
        self, records: Records, table: Table, targets: Targets, options: Options, parsed: Parsed
    ) -> None:
        """Make one column of times. Each is naive, unless the file gives its offset."""
        blank = [None] * len(records.lines)
        days, times = records.columns.pop("date", blank), records.columns.get("time", blank)
        stamps = [each for each in {*days, *times} if each]
        title_day = None
        if stamps and not any(each.date for each in stamps):
            title_day = date_of_titles(table.remarks, word_set(self.titles), options, records.notes)
            if not title_day:
                raise SheetError("The times have no dates. Add a column of dates.", "mapping")
        has_clocks = any(each.seconds is not None for each in stamps)
        if stamps and not has_clocks:
            records.notes.append("No time of day is given, so each reading is put at 00:00.")

        @cache
        def joined(day: Stamp, time: Stamp) -> datetime.datetime | None:
            date = time.date or day.date or title_day
            clock = time if time.seconds is not None else day
            if not date or (clock.seconds is None and "time" in targets and not time.date):
                return None
            midnight = datetime.datetime.combine(date, datetime.time(), time.zone or day.zone)
            return midnight + datetime.timedelta(seconds=clock.seconds or 0)

        moments = [joined(d or NO_STAMP, t or NO_STAMP) for d, t in zip(days, times, strict=True)]
        for position, moment in enumerate(moments):
            is_wanted = records.columns["litres"][position] is not None
            if not moment and is_wanted and position not in records.problems:
                lacking = "date" if times[position] else "time"
                records.refuse(position, f"Nothing is given for {lacking}.")
        columns = records.columns | {"time": moments}
        records.columns = {name: columns[name] for name in ("station", "tank", "time", "litres")}

    def finish(self, records: Records) -> None:
        levels = records.columns["litres"]
        if empty := [at for at in records.sound() if levels[at] is None]:
            lines = some_of([str(records.lines[at]) for at in empty])
            records.notes.append(f"Rows with no level are left out: line {lines}.")
            records.drop(empty)
        if 0 < max(filter(None, levels), default=0) < PLAINLY_LITRES:
            records.notes.append(
                "Every level is only a few litres. If they are in thousands, end their header "
                "with (m3). Heights and percentages cannot be read."
            )

from imports.formats import common
from imports.formats.base import Format, Targets, drop_repeats
from imports.formats.weeks import DAYS, DayHours, WeekHours, looks_like_hours
from sheets.cells.coordinates import LATITUDE, LONGITUDE, Point
from sheets.cells.times import Span, Time
from sheets.cells.words import Text
from sheets.columns import Column, Schema
from sheets.records import Records
from sheets.table import Table

STATION_WORDS = (
    "station, site, customer, outlet, store, estación, estação, posto, gasolinera, tankstelle, "
    "stazione, impianto, stacja, istasyon, spbu, trạm, азс, станция, محطة, สถานี, ปั๊ม, 加油站, 站点, "
    "給油所, 주유소"
)
STATION_CODE_WORDS = "รหัสสถานี, รหัสลูกค้า, stationsnummer, idimpianto, 站点编号, 站点编码"


class Stations(Format):
    name = "stations"
    keys = ("code",)
    titles = STATION_WORDS
    spans = {"coordinates": ("lat", "lon"), "hours": ("opens", "closes")}
    schema = Schema(
        [
            Column(
                "code",
                common.CODE,
                "The station's own code",
                f"{STATION_CODE_WORDS}, {common.CODE_WORDS}, {common.NUMBER_WORDS}, ref, "
                f"{STATION_WORDS}",
                required=True,
            ),
            Column(
                "name",
                Text(200),
                "Its name",
                f"{common.NAME_WORDS}, ชื่อสถานี, stationsname, 站点名称, 站名, {STATION_WORDS}",
            ),
            Column(
                "lat",
                LATITUDE,
                "Latitude, in degrees",
                "latitude, latitud, latitudine, breitengrad, breite, breedtegraad, szerokość, "
                "szerokość geograficzna, enlem, lintang, vĩ độ, широта, خط العرض, ละติจูด, 纬度, "
                "緯度, 위도, y",
            ),
            Column(
                "lon",
                LONGITUDE,
                "Longitude, in degrees",
                "longitude, lng, long, longitud, longitudine, längengrad, laengengrad, länge, "
                "lengtegraad, długość, długość geograficzna, boylam, bujur, kinh độ, долгота, "
                "خط الطول, ลองจิจูด, 经度, 経度, 經度, 경도, x",
            ),
            Column(
                "coordinates",
                Point(),
                "Latitude and longitude in one cell",
                "coords, lat lon, lat long, lat lng, latitude longitude, lon lat, lng lat, "
                "long lat, longitude latitude, gps, coordenadas, coordonnées, koordinaten, "
                "coordinate, координаты, พิกัด, 坐标, geom, geometry, wkt",
            ),
            common.DEPOT,
            Column(
                "address",
                Text(300),
                "Its street address",
                "street address, addr, dirección, adresse, indirizzo, endereço, morada, adres, "
                "anschrift, alamat, địa chỉ, адрес, العنوان, ที่อยู่, 地址, 住所, 주소, street",
            ),
            Column(
                "opens",
                Time(),
                "When unloading may start",
                "open, opening, opening time, open time, opens at, open from, apertura, ouverture, "
                "abertura, abre, öffnet, öffnung, открытие, เปิด, เวลาเปิด",
            ),
            Column(
                "closes",
                Time(),
                "When unloading must have started",
                "close, closing, closing time, close time, closes at, open until, cierre, cierra, "
                "fermeture, chiusura, fecha, schließt, schließung, закрытие, ปิด, เวลาปิด",
            ),
            Column(
                "hours",
                Span(),
                "Opening and closing time in one cell",
                "opening hours, horario, horaires, öffnungszeiten, orario, เวลาทำการ",
            ),
            Column(
                "weekday_hours",
                WeekHours(),
                "Hours that replace those on some days: Sat 08:00-12:00, 14:00-17:00; Sun closed",
                "hours by weekday, weekly hours, weekday opening hours",
            ),
            *(
                Column(
                    day,
                    DayHours(),
                    "That day's own hours, or closed",
                    f"{day} hours, {day[:3]} hours, hours {day}, hours {day[:3]}, {others}",
                )
                for day, others in DAYS.items()
            ),
            Column(
                "max_tanker_litres",
                common.litres(1, 10_000_000),
                "The largest tanker that can get in",
                "max tanker, largest tanker, max tanker size, max truck size, max vehicle size",
            ),
            common.UNLOADING,
            Column("note", Text(2000, multiline=True), "Any remark", common.NOTE_WORDS),
            common.RETIRED,
        ],
        subject=f"{STATION_WORDS}, gps, geo",
    )

    def complete(self, table: Table, targets: Targets, products: frozenset[str]) -> None:
        """Tell hours by their cells: under "Monday" there may as well be sales, or ticks."""
        for index, target in enumerate(targets):
            if target not in (*DAYS, "hours"):
                continue
            examples = table.examples(index, 50)
            if target == "hours":
                if (
                    examples
                    and "weekday_hours" not in targets
                    and all(map(WeekHours().reads, examples))
                ):
                    targets[index] = "weekday_hours"
            elif target in DAYS and examples and not any(map(looks_like_hours, examples)):
                targets[index] = None

    def required(self, targets: Targets) -> list[str]:
        half = ("lat" in targets or "lon" in targets) and "coordinates" not in targets
        return ["code", "lat", "lon"] if half else ["code"]

    def finish(self, records: Records) -> None:
        if "lat" in records.columns:
            lats, lons = records.columns["lat"], records.columns["lon"]
            for position in records.sound():
                if (lats[position] is None) != (lons[position] is None):
                    records.refuse(position, "Give both latitude and longitude, or neither.")
        codes = records.columns["code"]
        drop_repeats(records, lambda position: codes[position].lower(), "code")

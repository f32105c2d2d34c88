"""How a spreadsheet of drivers is read. Like the other formats, it needs no Django."""

from collections.abc import Collection
from dataclasses import dataclass

from imports.formats import common
from imports.formats.base import Format, drop_repeats, require
from sheets.cells.base import Context, Reader
from sheets.cells.words import Code, Text, yes_or_no
from sheets.columns import Column, Schema
from sheets.grid import Cell
from sheets.records import Records
from sheets.table import Targets

LONGEST_NAME = 200
NAME_PARTS = ("first_name", "last_name")
DRIVER_WORDS = (
    "driver, drivers, fahrer, conductor, conductores, chofer, chauffeur, chauffeurs, conducteur, "
    "autista, motorista, kierowca, şoför, sopir, pengemudi, tài xế, водитель, พนักงานขับรถ, "
    "คนขับ, 司机"
)
STAFF_WORDS = "employee, staff, personnel, payroll, mitarbeiter, empleado"
PHONE_WORDS = (
    "mobile, mobile no, mobile phone, cell, cell phone, mob, handy, mobil, mobiltelefon, "
    "handynummer, móvil, celular, portable, cellulare, telemóvel, gsm, no hp, มือถือ, 手机, "
    "phone, phone no, telephone, tel, contact no, telefon, telefonnummer, teléfono, téléphone, "
    "telefone, telefoon, telepon, điện thoại, số điện thoại, телефон, โทรศัพท์, เบอร์โทร, "
    "เบอร์โทรศัพท์, 电话, 電話番号, 전화번호"
)


@dataclass(frozen=True)
class Phone(Code):
    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        if any(isinstance(cell, float) for cell in cells):
            context.note(
                "Some phone numbers are stored as figures, so a leading 0 or + may be lost. "
                "Format the column as text."
            )
        return self.read


class Drivers(Format):
    name = "drivers"
    keys = ()  # a name may stand in for the code, so `finish` asks for it
    titles = f"{DRIVER_WORDS}, {STAFF_WORDS}"
    schema = Schema(
        [
            Column(
                "code",
                common.CODE,
                "The driver's own code, such as a staff number. With no such column, the name",
                "driver id, driver no, employee id, employee no, staff id, staff no, payroll no, "
                "personnel no, personalnummer, fahrernummer, matricule, รหัสพนักงาน, "
                f"{common.CODE_WORDS}, badge, initials, {common.NUMBER_WORDS}",
                required=True,
            ),
            Column(
                "name",
                Text(LONGEST_NAME),
                "The whole name",
                f"full name, fahrername, ชื่อ-นามสกุล, 姓名, фио, họ tên, {common.NAME_WORDS}, "
                f"{DRIVER_WORDS}, employee",
            ),
            common.DEPOT,
            Column(
                "phone",
                Phone(40),
                "A phone number, kept as it is written",
                PHONE_WORDS,
                around="no, number, nr, work, company",
            ),
            Column("retired", yes_or_no(), "No longer drives: yes or no", "inactive, archived"),
            Column(
                "first_name",
                Text(LONGEST_NAME),
                "Joined with last_name to make the name",
                "first, forename, given name, vorname, prénom, voornaam, imię, имя",
            ),
            Column(
                "last_name",
                Text(LONGEST_NAME),
                "Joined with first_name, or with name",
                "last, surname, family name, nachname, apellido, apellidos, nom de famille, "
                "cognome, sobrenome, achternaam, nazwisko, фамилия, นามสกุล",
            ),
        ],
        subject=f"{DRIVER_WORDS}, {STAFF_WORDS}",
    )

    def required(self, targets: Targets) -> list[str]:
        return [] if {"name", *NAME_PARTS} & set(targets) else ["code"]

    def key_indices(self, targets: Targets) -> list[int]:
        return [at for at, target in enumerate(targets) if target in ("code", "name", *NAME_PARTS)]

    def finish(self, records: Records) -> None:
        columns = records.columns
        if columns.keys() & NAME_PARTS:
            _join_names(records)
        if "code" not in columns:
            records.notes.append("There is no column of codes, so each name is also the code.")
            records.columns = columns = {"code": list(columns["name"]), **columns}
        require(records, "code")
        for position in list(records.sound()):
            for name, longest in (("name", LONGEST_NAME), ("code", common.LONGEST_CODE)):
                if name in columns and len(columns[name][position] or "") > longest:
                    records.refuse(position, f"The {name} is longer than {longest} characters.")
            if not columns["code"][position].isprintable():
                records.refuse(position, "The code holds a character that cannot be printed.")
        drop_repeats(records, lambda position: columns["code"][position].lower(), "code")


def _join_names(records: Records) -> None:
    """Beside one part, "Name" is the other, as in "Vorname, Name" or "Nombre, Apellidos"."""
    blank = [None] * len(records.lines)
    firsts, lasts = (records.columns.pop(part, blank) for part in NAME_PARTS)
    names = []
    for first, name, last in zip(firsts, records.columns.get("name", blank), lasts, strict=True):
        is_whole = name and " " in name and all(part in name for part in (first, last) if part)
        parts = [name] if is_whole else [first, last] if first and last else [first, name, last]
        names.append(" ".join(filter(None, parts)) or None)
    records.columns["name"] = names

"""Invented gauge reports, laid out as a Veeder-Root TLS lays out its own."""

import struct

HEADINGS = "TANK PRODUCT             VOLUME TC VOLUME   ULLAGE   HEIGHT    WATER     TEMP"


def row(number, product, volume, ullage, water="0.00"):
    corrected = round(volume * 0.995)
    cells = f"{volume:>6}{corrected:>10}{ullage:>9}{'41.20':>9}{water:>9}{'58.10':>9}"
    return f"{number:>3}  {product:<20}{cells}"


def display_report(*rows, date="MAR 25, 2026  6:30 AM", site=("ALDER",), headings=HEADINGS):
    lines = ["\x01", "I20100", date, "", *site, "", "IN-TANK INVENTORY", "", headings, *rows]
    return "\r\n".join([*lines, "", "\x03"])


def computer_report(*tanks, time="2603250630"):
    """Each tank is its number, volume, ullage and status."""
    text = f"\x01i20100{time}"
    for number, volume, ullage, status in tanks:
        fields = struct.pack(">7f", volume, volume, ullage, 41.2, 0, 58.1, 0).hex().upper()
        text += f"{number:02}1{status:04X}07{fields}"
    text += "&&"
    return f"{text}{-sum(text.encode()) % 0x10000:04X}\x03"

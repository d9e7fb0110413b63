"""Formats whose text is not one table as it stands, and so must be dealt with before splitting."""

import re

from attrs import evolve

from hybridkit import InputError
from hybridkit_data._tables.sheet import Sheet

_TMY2_STATION = re.compile(
    r" ?\d{5} .{22} .. +(-?\d+) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+) +(-?\d+) *\n"
)
_SRW_HEAD = re.compile(r".*\n.*\n((temperature|pressure|speed|direction),){3}", re.IGNORECASE)
# Where each field lies in a row, as in the TMY2 user's manual.
_TMY2_FIELDS = {
    "month": slice(3, 5),
    "day": slice(5, 7),
    "hour": slice(7, 9),
    "GHI (Wh/m2)": slice(17, 21),
    "DNI (Wh/m2)": slice(23, 27),
    "DHI (Wh/m2)": slice(29, 33),
}
_TMY2_TENTHS = {"dry bulb (C)": slice(67, 71), "wind speed (m/s)": slice(95, 98)}


def read_tmy2(name: str, text: str) -> Sheet | None:
    """Fields of fixed width. The station goes above the table as "TMY2", zone and coordinates."""
    station = _TMY2_STATION.match(text)
    if station is None:
        return None
    rows = text.rstrip().split("\n")[1:]
    for line, row in enumerate(rows, 2):
        if len(row) != 142:
            raise InputError(f"{name}, line {line}: a TMY2 row has 142 characters, not {len(row)}.")
    columns = {label: [row[at] for row in rows] for label, at in _TMY2_FIELDS.items()}
    for label, at in _TMY2_TENTHS.items():
        cells = (row[at] for row in rows)
        columns[label] = [f"{cell[:-1]}.{cell[-1]}" if cell.strip("9") else "" for cell in cells]
    north = (int(station[3]) + int(station[4]) / 60) * (1 if station[2] == "N" else -1)
    east = (int(station[6]) + int(station[7]) / 60) * (1 if station[5] == "E" else -1)
    sheet = Sheet.of_columns(name, columns)
    above = (("TMY2", station[1], f"{north:.4f}", f"{east:.4f}", station[8]),)
    return evolve(sheet, above=above, lines=sheet.lines + 1, row_word="line")


def one_table(text: str) -> str:
    """The text without what would mislead the splitter. Every line keeps its number."""
    first = text[:200].partition("\n")[0]
    if first.upper().startswith("LOCATION,"):
        # EPW knows no quoting, so a quotation mark in a comment need not be closed.
        return re.sub(r"\nCOMMENTS .*", lambda line: line[0].replace('"', ""), text, count=2)
    if _SRW_HEAD.match(text[:5000]):
        return f"#{text}"  # its first row, of the site, can look like data
    if "utc_offset_seconds" in first:
        # Open-Meteo has a table for each step that was asked for, of which the finest is longest.
        site, *tables = re.split(r"(?<=\n)(?=(?:location_id.)?time[,;\t])", text)
        if len(tables) > 1:
            heights = [table.count("\n") for table in tables]
            longest = heights.index(max(heights))
            return site + "\n" * sum(heights[:longest]) + tables[longest]
    return text

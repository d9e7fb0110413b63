"""Opens a file of any kind, and finds out which format it is in."""

import re
from functools import lru_cache

from attrs import evolve

from hybridkit_data._file_readers import FileReader
from hybridkit_data._formats import header, services, stations
from hybridkit_data._formats.documents import read_json
from hybridkit_data._formats.raw_text import one_table, read_tmy2
from hybridkit_data._source import Source
from hybridkit_data._tables.grid import split
from hybridkit_data._tables.layout import find_data, find_list
from hybridkit_data._tables.sheet import Sheet
from hybridkit_data._tables.text import decode

_FORMATS = (
    stations.epw,
    stations.tmy2,
    stations.tmy3,
    stations.usgs,
    services.nasa_power,
    services.open_meteo,
    services.ninja,
    services.pvgis,
    stations.wind_toolkit,
    stations.srw,
    stations.sam,
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_source(reader: FileReader, content: bytes, *, wordy: bool = False) -> Source:
    """`wordy` is for a list of things, whose rows need hold no numbers."""
    sheet, guess = _parse(reader.file, content, reader.sheet, reader.encoding, wordy)
    known = () if wordy else (recognise(sheet) for recognise in _FORMATS)
    source = next(filter(None, known), None) or _plain(sheet)
    source.decimal = reader.decimal
    if reader.sheet is not None and not content.startswith(_WORKBOOKS):
        raise source.error("it is not a workbook, so it has no sheets. Remove `sheet`.")
    if guess:
        source.facts["encoding"] = guess
    return source


@lru_cache(maxsize=2)
def _parse(
    name: str, content: bytes, page: str | None, encoding: str | None, wordy: bool
) -> tuple[Sheet, str | None]:
    find = find_list if wordy else find_data
    if content.startswith(_WORKBOOKS):
        from hybridkit_data._tables.workbook import read_workbook

        return find(name, read_workbook(name, content, page)), None
    text, guess = decode(name, content, encoding)
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        return read_json(name, text), guess
    return read_tmy2(name, text) or find(name, split(name, one_table(text))), guess


def _plain(sheet: Sheet) -> Source:
    """A table of no known format, which may still name its site above the header."""
    source = Source(sheet=sheet)
    latitude, longitude = header.after(r"\blatitude", sheet), header.after(r"\blongitude", sheet)
    # With a compass letter, the number alone would put the site in the wrong hemisphere.
    lettered = re.search(r"\d[°º' ,]*(s|w|south|west)\b|\d°\s*\d", sheet.heading, re.IGNORECASE)
    if latitude is None or longitude is None or lettered:
        return source
    return evolve(source, place=header.place(sheet, latitude, longitude, None))

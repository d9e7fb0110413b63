"""What a page is made of. All text in these is plain, and is escaped when it is rendered."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from attrs import field, frozen

from hybridkit_report import _wording as wording


@frozen
class Cell:
    text: str
    colour: str = ""
    """Of a dot in front of the text."""
    tone: Literal["", "good", "bad", "quiet"] = ""


Row = list[Cell | str]


@frozen(kw_only=True)
class Table:
    name: str
    title: str
    heads: Sequence[Cell | str]
    rows: Sequence[Sequence[Cell | str]]
    note: str = ""
    left: int = 1
    """So many columns hold words, and the rest numbers."""
    total: bool = False
    """The last row is a sum."""
    wide: bool = True
    folded: bool = False


@frozen(kw_only=True)
class Chart:
    name: str
    title: str
    figure: Mapping[str, Any]
    """Plotly's `data` and `layout`."""
    note: str = ""
    wide: bool = False
    spans: Mapping[str, Sequence[str]] = field(factory=dict)
    """Ranges of time to offer as buttons."""


@frozen(kw_only=True)
class Tile:
    name: str
    title: str
    figure: str
    unit: str
    note: str = ""

    @classmethod
    def of(cls, name: str, title: str, value: float | None, unit: str, note: str = "") -> "Tile":
        if unit == "kg/year" and value is not None and abs(value) >= 10_000:
            value, unit = value / 1000, "t/year"
        figure, _, scale = wording.compact(wording.short_of_all(value, unit)).partition(" ")
        unit = "" if figure == wording.NOTHING else f"{scale} {unit}".strip()
        return cls(name=name, title=title, figure=figure, unit=unit, note=note)


@frozen
class Tiles:
    tiles: Sequence[Tile]


@frozen
class Text:
    text: str
    tone: Literal["plain", "heading", "warning", "bad"] = "plain"


Block = Table | Chart | Tiles | Text


def _present(blocks: Iterable[Block | None]) -> list[Block]:
    return [block for block in blocks if block is not None]


@frozen
class Section:
    name: str
    title: str
    blocks: list[Block] = field(converter=_present)


@frozen(kw_only=True)
class Page:
    kind: str
    title: str
    status: Cell
    summary: str
    sections: Sequence[Section]
    versions: Mapping[str, str]

    @property
    def charts(self) -> list[Chart]:
        return [b for section in self.sections for b in section.blocks if isinstance(b, Chart)]

"""Colours that colour-blind readers can tell apart: Okabe and Ito's first, and then Paul Tol's."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import cycle

INK, MUTED, GRID, ACCENT = "#1b2733", "#5d6b79", "#e7ebef", "#12507b"
UNMET, EXCESS, PALE = "#d55e00", "#d3d9df", "#aab4be"
_BY_ROLE = {
    "daytime": ["#e69f00", "#ddcc77"],
    "generator": ["#56b4e9", "#0072b2", "#ddcc77"],
    "storage": ["#009e73", "#cc79a7", "#44aa99"],
    "dispatchable": ["#59595f", "#882255", "#999933"],
    "link": ["#332288"],
}
_SPARE = ["#aa4499", "#332288", "#999933", "#cc6677", "#88ccee", "#117733", "#661100"]
_KINDS = {
    "capital": "#1f3a5f",
    "replacement": "#6f8fb5",
    "upkeep": "#c3d0e0",
    "fuel": "#9c7a54",
    "salvage": "#a9c7a2",
    "unmet": UNMET,
}
_OTHER_KINDS = ["#7d6497", "#d8c08a", "#c9b6d9", "#5f7f6b"]
_CATEGORIES = ["#e69f00", "#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", *_SPARE[1:]]


def for_components(roles: Mapping[str, str]) -> dict[str, str]:
    """A colour for each name, after its role. Colours repeat only when all are taken."""
    every = [*_SPARE, *(colour for colours in _BY_ROLE.values() for colour in colours)]
    again: Iterator[str] = cycle(every)
    found: dict[str, str] = {}
    for name, role in roles.items():
        free = [c for c in [*_BY_ROLE.get(role, ()), *every] if c not in found.values()]
        found[name] = free[0] if free else next(again)
    return found


def for_kinds(kinds: Iterable[str]) -> dict[str, str]:
    others = cycle(_OTHER_KINDS)
    return {kind: _KINDS.get(kind) or next(others) for kind in kinds}


def for_categories(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(_CATEGORIES)))


def faded(colour: str, strength: float) -> str:
    """The colour, mixed with white."""
    channels = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    return "#" + "".join(f"{round(255 - (255 - c) * strength):02x}" for c in channels)

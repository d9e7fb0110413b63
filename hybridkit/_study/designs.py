"""Checks the designs that a user hands in, and describes the ones that we hand back."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from hybridkit._blame import blaming
from hybridkit._contracts.components import Dispatchable, Generator, Link, Storage
from hybridkit._contracts.cost import Economics
from hybridkit._contracts.metrics import Unavailable
from hybridkit._contracts.model import Model
from hybridkit._engine.system import STRATEGY, System, assign, within
from hybridkit._errors import InputError, located, suggest
from hybridkit._parameters import Parameter, parameters
from hybridkit._search.variables import Variable
from hybridkit._study.source import nested
from hybridkit._study.values import checked_scalar, is_number


def _walk(model: Any, key: str) -> Iterator[tuple[str, Parameter, Any]]:
    for name, declared in parameters(type(model)).items():
        value = getattr(model, name)
        if isinstance(value, Model):
            yield from _walk(value, f"{key}.{name}")
        else:
            yield f"{key}.{name}", declared, value


def settable(system: System) -> dict[str, tuple[Parameter, Any]]:
    """Each key that a design can set, with its declaration and its value in the study."""
    models = {**system.components, STRATEGY: system.strategy}
    return {key: (p, value) for name, m in models.items() for key, p, value in _walk(m, name)}


def checked_designs(
    system: System, variables: Sequence[Variable], designs: Mapping[str, Any]
) -> dict[str, Any]:
    known, columns = settable(system), {}
    for key, given in designs.items():
        if key not in known:
            raise InputError(f"a design cannot set {key}. {suggest(key, known)}")
        declared, column = known[key][0], np.asarray(given)
        numeric = column.dtype.kind in "iuf" or all(map(is_number, column))
        column = column.astype(float if numeric and declared.batched else object)
        samples = dict.fromkeys(column) if column.dtype == object else _extremes(column)
        for sample in samples:
            checked_scalar(sample, declared.types, declared, key)
        columns[key] = column
    if missing := [variable.key for variable in variables if variable.key not in columns]:
        raise InputError(
            f"the design gives no value for {', '.join(missing)}, which the study searches. Give "
            f"each one (at the command line, --set {missing[0]}=VALUE), or run the search."
        )
    for name in {key.partition(".")[0] for key in columns}:
        with located(name), blaming():
            _check_together(system.model(name), within(name, columns))
    return columns


def _extremes(column: Any) -> list[float]:
    """The values most likely to be refused: both ends, and the first that is not whole."""
    return [column.min(), column.max(), column[np.argmax(column != np.floor(column))]]


def _check_together(model: Model, columns: Mapping[str, Any]) -> None:
    """Check every combination of a model's values or, if only one number varies, both its ends."""
    for inner in {key.partition(".")[0] for key in columns if "." in key}:
        _check_together(getattr(model, inner), within(inner, columns))
    if type(model).check is Model.check:
        return
    first, *others = columns.values()
    if not others and first.dtype != object:
        first = np.array([first.min(), first.max()])
    for row in dict.fromkeys(zip(*(column.tolist() for column in (first, *others)), strict=True)):
        assign(model, dict(zip(columns, row, strict=True))).check()


def described(system: System, design: Mapping[str, Any]) -> dict[str, Any]:
    """By component: every size, and whatever else the design sets."""
    flat = {}
    for key, (declared, value) in settable(system).items():
        value = design.get(key, value)
        if key in design or (declared.size and value is not None):
            whole = is_number(value) and float not in declared.types
            flat[key] = int(value) if whole else float(value) if is_number(value) else value
    return nested(flat)


def base_design(
    system: System, variables: Sequence[Variable], economics: Economics | None
) -> dict[str, Any]:
    """The design that results are compared with.

    Unless the study gives one, only dispatchables are built: those that are always on as the study
    has them (at their largest), and the first of the others, sized to the highest demand.
    Items that only cost money, and that every design has, are kept.
    """
    chosen = economics.base_case if economics else None
    design = {v.key: v.ends()[0] for v in variables}
    if isinstance(chosen, Mapping):
        with located("economics.base_case"):
            checked_designs(system, (), {key: [value] for key, value in chosen.items()})
        return design | dict(chosen)
    sources = dict(system.each(Dispatchable))
    for name in chosen or ():
        if name not in sources:
            raise InputError(
                f"economics.base_case: {name} is no dispatchable. {suggest(name, sources)}"
            )
    names = list(sources if chosen is None else chosen)
    if not names:
        raise Unavailable("there is no base case. Set economics.base_case.")
    sized = next((name for name in names if not sources[name].always_on), None)
    kept = [name for name in names if sources[name].always_on or name == sized]
    if any(sources[name].bus == "dc" for name in kept):
        kept += [name for name, _ in system.each(Link)]
    design |= {v.key: v.ends()[-1] for v in variables if v.size and v.key.partition(".")[0] in kept}
    chosen_by_search = {v.key.partition(".")[0] for v in variables if v.size}
    for name, model in system.components.items():
        powered = isinstance(model, Generator | Storage | Dispatchable | Link)
        if name not in kept and (powered or name in chosen_by_search):
            design[f"{name}.count"] = 0
    if sized is not None:
        searched = {variable.key for variable in variables}
        design |= _sized_to(_peak_kw(system, economics), sized, system.assign(design), searched)
    return design


def _peak_kw(system: System, economics: Economics | None) -> float:
    demand = system.demand
    growth = max(1.0, (1 + demand.growth_per_year) ** (economics.years - 1 if economics else 0))
    load = system.site.load_kw.max() + (
        demand.deferrable.daily_kwh / 24 if demand.deferrable else 0
    )
    peak = load * growth / demand.inverter_efficiency + demand.self_consumption_kw
    return float(peak * (1 + (system.reserve.load_share if system.reserve else 0)))


def _sized_to(peak_kw: float, name: str, system: System, searched: set[str]) -> dict[str, float]:
    model = system.components[name]
    if not (rating := model.size_kw()):
        rating = 0.0
    sizes = [
        key
        for key, declared, value in _walk(model, name)
        if declared.size and key != f"{name}.count" and value == rating
    ]
    if rating and (f"{name}.count" in searched or not sizes):
        return {f"{name}.count": float(np.ceil(peak_kw / rating))}
    count = max(model.count, 1)
    return {f"{name}.count": count} | dict.fromkeys(sizes[:1], peak_kw / count)

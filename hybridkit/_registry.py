"""Finds plugins, keeps a broken one from harming the others, and looks up what they offer."""

import os
import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import attrs
import pluggy
from attrs import define, field, frozen

from hybridkit import hookspecs
from hybridkit._contracts.components import Component, Dispatchable, Generator, Storage
from hybridkit._contracts.dispatch import Strategy
from hybridkit._contracts.metrics import CostModel, Metric
from hybridkit._contracts.optimizer import Optimizer
from hybridkit._contracts.output import Executor, Reporter
from hybridkit._contracts.reader import Reader
from hybridkit._errors import InputError, suggest, warn
from hybridkit._parameters import parameters

API_VERSION = 1
OFFICIAL = tomllib.loads(Path(__file__).with_name("_official.toml").read_text(encoding="utf-8"))
DEFAULTS = OFFICIAL["defaults"]

# For each hook: the kind of name that it adds to, and what it may offer. Narrower classes first.
HOOKS: dict[str, tuple[str, tuple[type, ...]]] = {
    "hybridkit_generators": ("component", (Generator, Dispatchable)),
    "hybridkit_storage": ("component", (Storage,)),
    "hybridkit_equipment": ("component", (Component,)),
    "hybridkit_dispatch": ("strategy", (Strategy,)),
    "hybridkit_cost_models": ("metric", (CostModel,)),
    "hybridkit_metrics": ("metric", (Metric,)),
    "hybridkit_optimizers": ("optimizer", (Optimizer,)),
    "hybridkit_readers": ("reader", (Reader,)),
    "hybridkit_reporters": ("reporter", (Reporter,)),
    "hybridkit_executors": ("executor", (Executor,)),
}


@frozen(kw_only=True)
class Offer:
    name: str
    model: type
    hook: str
    distribution: str

    @property
    def kind(self) -> str:
        return HOOKS[self.hook][0]


@define(kw_only=True)
class Plugin:
    distribution: str
    version: str
    offers: list[Offer] = field(factory=list)
    fault: str | None = None
    switched_off: bool = False


class Registry:
    def __init__(self, points: Iterable[metadata.EntryPoint] = (), off: Iterable[str] = ()) -> None:
        self.plugins: list[Plugin] = []
        off = {name.strip().lower() for name in off}
        for point in sorted(points, key=lambda point: point.name):
            name, version = (
                (point.dist.name, point.dist.version) if point.dist else (point.name, "")
            )
            if {name.lower(), point.name.lower()} & off:
                self.plugins.append(Plugin(distribution=name, version=version, switched_off=True))
            else:
                self.add(name, version, point.load)

    def add(self, distribution: str, version: str, load: Callable[[], object]) -> Plugin:
        plugin = Plugin(distribution=distribution, version=version)
        try:
            plugin.offers = _offers(load(), distribution)
        except (Exception, SystemExit) as error:
            plain = isinstance(error, InputError)
            plugin.fault = str(error) if plain else f"{type(error).__name__}: {error}"
            warn(f"The plugin {distribution} is broken, and is left out: {plugin.fault}")
        self.plugins.append(plugin)
        return plugin

    def offers(self, kind: str | None = None) -> list[Offer]:
        every = (offer for plugin in self.plugins for offer in plugin.offers)
        return [offer for offer in every if kind in (None, offer.kind)]

    def names(self, kind: str) -> list[str]:
        """The names of a kind. One that is offered twice is given as DISTRIBUTION:NAME."""
        plain = [offer.name for offer in self.offers(kind)]
        return [
            offer.name if plain.count(offer.name) == 1 else f"{offer.distribution}:{offer.name}"
            for offer in self.offers(kind)
        ]

    def find(self, kind: str, name: str) -> type:
        found = [o for o in self.offers(kind) if name in (o.name, f"{o.distribution}:{o.name}")]
        if len(found) == 1:
            return found[0].model
        if found:
            options = " or ".join(f'"{offer.distribution}:{offer.name}"' for offer in found)
            raise InputError(f"{len(found)} plugins offer the {kind} {name}. Write {options}.")
        remedy = self.remedy(name) or suggest(name, self.names(kind))
        raise InputError(f'there is no {kind} named "{name}". {remedy}')

    def remedy(self, name: str) -> str | None:
        """What to do if `name` is one of the project's own, and its plugin is not at work."""
        for distribution, names in OFFICIAL["offers"].items():
            plugin = next((p for p in self.plugins if p.distribution == distribution), None)
            if name not in names or (plugin and not plugin.fault and not plugin.switched_off):
                continue
            if plugin is None:
                return f"Install the plugin {distribution}, which offers it."
            state = (
                f"broken: {plugin.fault}" if plugin.fault else "switched off in HYBRIDKIT_DISABLE."
            )
            return f"Its plugin, {distribution}, is {state}"
        return None

    def name_of(self, model: type) -> str:
        offer = next((offer for offer in self.offers() if offer.model is model), None)
        if offer is None:
            return f"{model.__module__}.{model.__qualname__}"
        return (
            offer.name
            if offer.name in self.names(offer.kind)
            else f"{offer.distribution}:{offer.name}"
        )

    def versions(self) -> dict[str, str]:
        working = {plugin.distribution: plugin.version for plugin in self.plugins if plugin.offers}
        return {"hybridkit": _core_version(), **working}


@cache
def _core_version() -> str:
    return metadata.version("hybridkit")


def _offers(plugin: object, distribution: str) -> list[Offer]:
    if (wanted := getattr(plugin, "HYBRIDKIT_API", API_VERSION)) != API_VERSION:
        raise InputError(
            f"it needs plugin API {wanted}, and this hybridkit has {API_VERSION}. Upgrade one of them."
        )
    manager = pluggy.PluginManager("hybridkit")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    for caller in manager.get_hookcallers(plugin) or ():
        optional = all(impl.optionalhook for impl in caller.get_hookimpls())
        if not caller.has_spec() and not optional:
            raise InputError(f"there is no hook {caller.name}. {suggest(caller.name, HOOKS)}")
    offers = []
    for hook, (_, bases) in HOOKS.items():
        for offered in getattr(manager.hook, hook)():
            if not isinstance(offered, Mapping):
                raise InputError(f"{hook} must return a dict of names and classes.")
            for name, model in offered.items():
                _check_model(hook, name, model, bases)
                offers.append(Offer(name=name, model=model, hook=hook, distribution=distribution))
    return offers


def _check_model(hook: str, name: Any, model: Any, bases: tuple[type, ...]) -> None:
    if not isinstance(name, str) or not isinstance(model, type) or not issubclass(model, bases):
        wanted = " or ".join(f"hybridkit.{base.__name__}" for base in bases)
        raise InputError(f"{hook} offers {name!r}, which is not a subclass of {wanted}.")
    if any(type(value) is type(attrs.field()) for value in vars(model).values()):
        raise InputError(
            f"{model.__name__} has parameters, so it needs the @attrs.frozen decorator."
        )
    parameters(model)


@cache
def registry() -> Registry:
    """The plugins of this process."""
    off = os.environ.get("HYBRIDKIT_DISABLE", "").split(",")
    return Registry(metadata.entry_points(group="hybridkit"), off)

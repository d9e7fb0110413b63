"""Runs batches of designs through the years of a project, and keeps their yearly totals."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np
from attrs import evolve, frozen

from hybridkit._blame import blaming, culprit, introduce
from hybridkit._contracts.components import Component, Generator, Storage
from hybridkit._contracts.step import Stepper
from hybridkit._data import HOURS_PER_YEAR, Array, Value
from hybridkit._engine import audit
from hybridkit._engine.cyclic import run_cyclic
from hybridkit._engine.frame import Key, Misbehaved
from hybridkit._engine.ledger import Year, close_year
from hybridkit._engine.recording import Stale, Unrecordable, Unrepeatable
from hybridkit._engine.runners import Batch, Direct, Fused, Job, Recording, Runner
from hybridkit._engine.series import BANK_BYTES, Bank, ModelSeries
from hybridkit._engine.stepping import Stepping
from hybridkit._engine.system import LOAD, System, settable, within
from hybridkit._errors import HybridkitError, PluginError, warn

Engine = Literal["fused", "direct"]
_SOUND: set[Any] = set()
"""The models and recordings that have been checked."""
_MAX_CHUNK = 8192
_MAX_DESIGN_STEPS = 2**29  # About a quarter of a second, so that Ctrl-C is heard.


@frozen(eq=False)
class Run:
    years: list[Year]
    first_job: Job
    """The first year, with the starting levels that were found for it."""


class Simulator:
    """Serves designs that set the same keys. Inputs that start with "*" are its own."""

    def __init__(
        self,
        system: System,
        sample: Mapping[str, Array],
        years: int,
        engine: Engine,
        known: dict[Any, ModelSeries],
    ) -> None:
        """`known` is shared by the simulators of one system, so that a series is computed once."""
        self.system, self.engine = system, engine
        self._runner: Runner | None = None
        self.slow = False
        """Some code can take only one design at a time."""
        with self._blaming():
            self.series: dict[str, ModelSeries] = {}
            for name, model in {**system.components, **system.steppers()}.items():
                if isinstance(model, Generator) or type(model).series is not Stepper.series:
                    own = within(name, sample)
                    if (key := (name, *own)) not in known:
                        known[key] = ModelSeries(system, name, own)
                    self.series[name] = known[key]
            self.ageing = [
                name
                for name, model in system.components.items()
                if audit.of_type(name, "aged", model.aged(0.5), Component) is not model
            ]
        generators = system.each(Generator)
        degrades = any(
            model.degradation_per_year or f"{name}.degradation_per_year" in sample
            for name, model in generators
        )
        self.years = years if degrades or self.ageing or system.demand.growth_per_year else 1
        steps = len(system.site.times)
        self.chunk = max(64, min(_MAX_CHUNK, _MAX_DESIGN_STEPS // (steps * self.years)))
        if any(series.shared is None for series in self.series.values()):
            self.chunk = min(self.chunk, max(8, BANK_BYTES // (8 * steps)))
        loads = {"load": system.site.load_kw, "critical": system.critical_kw}
        self.load = Bank({name: kw[None] for name, kw in loads.items() if kw is not None})

    def run(self, design: Mapping[str, Array], size: int, threads: int) -> Run:
        with self._blaming(), np.errstate(all="ignore"):
            banks = {LOAD: self.load} | {
                name: series.shared or series.bank(within(name, design))
                for name, series in self.series.items()
            }
            design = _as_batches(design)
            built = self.system.assign(design)
            worn: dict[str, Value] = dict.fromkeys(built.components, 0.0)
            age: dict[str, Value] = dict.fromkeys(built.components, 0.0)
            years, jobs = [], []
            for year in range(self.years):
                own = self._own_inputs(built, year, worn, age)
                inputs = design | _as_batches({k: v + np.zeros(size) for k, v in own.items()})
                job, end = self._run_year(inputs, banks, size, threads)
                years.append(
                    close_year(built, job, _as_batches(end), self._scales(inputs), self._per_year())
                )
                jobs.append(job)
                if self.years > 1:
                    _grow_older(years[-1], worn, age)
            return Run(years, jobs[0])

    def log(self, run: Run) -> dict[str, Array]:
        with self._blaming():
            return self._choose_runner(run.first_job).log(run.first_job)

    def _per_year(self) -> float:
        return HOURS_PER_YEAR / len(self.system.site.times)

    def _own_inputs(
        self, built: System, year: int, worn: Mapping[str, Value], age: Mapping[str, Value]
    ) -> dict[str, Value]:
        own = {f"*worn.{name}": worn[name] for name in self.ageing}
        for name, model in built.each(Generator):
            size = getattr(model, model.scales_with) if model.scales_with else 1.0
            own[f"*scale.{name}"] = (
                model.units * size * (1 - model.degradation_per_year) ** age[name]
            )
        if growth := built.demand.growth_per_year:
            own[f"*scale.{LOAD}"] = (1 + growth) ** year
        return own

    def _scales(self, inputs: Mapping[str, Value]) -> dict[str, Value]:
        return {LOAD: 1.0} | within("*scale", inputs)

    def _system(self, inputs: Mapping[str, Value]) -> System:
        built = self.system.assign(inputs)
        aged = {n: built.components[n].aged(worn) for n, worn in within("*worn", inputs).items()}
        return evolve(built, components={**built.components, **aged})

    def _make_step(self, inputs: Mapping[str, Value]) -> Stepping:
        return Stepping(self._system(inputs), self._scales(inputs))

    def _run_year(
        self, inputs: Mapping[str, Array], banks: Mapping[str, Bank], size: int, threads: int
    ) -> tuple[Job, dict[Key, Array]]:
        system, hours, zeros = self._system(inputs), self.system.site.step_hours, np.zeros(size)
        start: dict[Key, Array] = {}
        tops = {}
        for name, stepper in system.steppers().items():
            memory = audit.numbers(name, "memory", stepper.memory(hours), size)
            start |= {(name, "memory", key): value + zeros for key, value in memory.items()}
        for name, store in system.each(Storage):
            floor, top = audit.levels(name, store, size)
            if isinstance(store.initial_soc, str):
                start[name, "level", ""], tops[name, "level", ""] = floor + zeros, top + zeros
            else:
                start[name, "level", ""] = np.maximum(store.initial_soc * top, floor) + zeros
        steps = range(len(system.site.times))
        job = Job(size=size, inputs=inputs, banks=banks, start=start, steps=steps, threads=threads)
        start, end = run_cyclic(self._choose_runner(job), job, tops, hours)
        if faults := _faults(end):
            wrong = end[faults[0]] > 0
            owner, _, method = self._first_fault(job.of([int(np.argmax(wrong))])) or faults[0]
            raise Misbehaved(owner, f"gave NaN in {method}{_example(inputs, wrong)}")
        for (owner, kind, name), values in end.items():
            if kind != "memory" and not np.isfinite(values).all():
                example = _example(inputs, ~np.isfinite(values))
                raise Misbehaved(owner, f"has no finite {name or kind}{example}")
        for name, store in system.each(Storage):
            audit.span(name, store, start[name, "level", ""], end, hours)
        return evolve(job, start=start), end

    def _first_fault(self, job: Job) -> Key | None:
        """A NaN spreads to every model, so the one to blame is found by halving the span."""

        def after(steps: int) -> list[Key]:
            return _faults(self._choose_runner(job).run(evolve(job, steps=range(steps))))

        steps = bisect_left(range(len(job.steps)), True, key=lambda count: bool(after(count)))
        return next(iter(after(steps)), None)

    def _choose_runner(self, job: Job) -> Runner:
        if self._runner is None:
            try:
                fused = Fused(self._make_step, job)
                self._check_recording(fused.recording, job)
                self._runner = fused if self.engine == "fused" else Direct(self._make_step)
            except Stale as error:
                found = culprit(error)
                who = introduce(found[0]) if found else self._one_of_the_models()
                raise PluginError(f"{who} {error}. Keep it in now.memory.") from None
            except (HybridkitError, Misbehaved):
                raise
            except (Unrecordable, Exception) as error:
                self._runner = self._slow_runner(job)
                self.tell_slow(error, "thousands of times")
        return self._runner

    def _check_recording(self, recording: Recording, job: Job) -> None:
        """Record it again, to find the code that would be wrong with no sign of it."""
        key = (*map(type, self.system.steppers().values()), recording.fingerprint)
        if key in _SOUND:
            return
        if Recording(self._make_step, job).fingerprint != recording.fingerprint:
            raise Unrepeatable("does something else each time, so it keeps state or draws lots")
        names = [name for name in self.system.steppers() if name not in self.system.observers]
        if self._minds_types(names, recording, job):
            odd = [name for name in names if self._minds_types([name], recording, job)] or names
            model = introduce(type(self.system.model(odd[0])))
            warn(
                f"{odd[0]}: {model} acts otherwise on NumPy's numbers than on Python's, so results "
                "may be wrong. If it has ~p, write np.logical_not(p), as ~True is -2 in Python."
            )
            return
        if len(_SOUND) > 1000:
            _SOUND.clear()
        _SOUND.add(key)

    def _minds_types(self, names: list[str], recording: Recording, job: Job) -> bool:
        """A parameter is a plain number until it is searched, and must act alike either way."""
        as_numpy = {
            key: np.asarray(value)[()]
            for key, (_, value) in settable(self.system).items()
            if key.partition(".")[0] in names and isinstance(value, int | float)
        }
        again = Recording(lambda inputs: self._make_step(as_numpy | dict(inputs)), job)
        return again.fingerprint != recording.fingerprint

    def _slow_runner(self, job: Job) -> Runner:
        """Code that is simply wrong fails here."""
        trial = evolve(job.of([0]), steps=range(1))
        try:
            Direct(self._make_step, "numbers").run(trial)
        except (TypeError, IndexError, AttributeError):
            Direct(self._make_step, "singles").run(trial)
            return Direct(self._make_step, "singles")
        return Direct(self._make_step, "numbers")

    def tell_slow(self, error: BaseException, how_much: str) -> None:
        if self.slow:
            return
        self.slow, found = True, culprit(error)
        who = f"{introduce(found[0])}, at {found[1]}," if found else self._one_of_the_models()
        if isinstance(error, Unrepeatable):
            warn(
                f"{who} {error}. Designs run one at a time, and results cannot be relied on. Keep "
                "state in now.memory, and draw random numbers in `series`, from a seed."
            )
            return
        what = error if isinstance(error, Unrecordable) else f"cannot take a batch ({error})"
        warn(
            f"{who} {what}. Results are right, but designs run one at a time, {how_much} "
            "more slowly. For full speed use np.where, np.minimum and np.maximum, and keep state "
            "in now.memory."
        )

    def _one_of_the_models(self) -> str:
        steppers = self.system.steppers().items()
        own = [type(model) for name, model in steppers if name not in self.system.observers]
        return f"The step code of one of {', '.join(dict.fromkeys(map(introduce, own)))}"

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            with blaming():
                yield
        except Misbehaved as fault:
            if fault.owner == LOAD:
                raise PluginError(f"the system {fault.what}. Check for endless limits.") from None
            model = introduce(type(self.system.model(fault.owner)))
            raise PluginError(f"{fault.owner}: {model} {fault.what}.") from None


def _faults(end: Mapping[Key, Array]) -> list[Key]:
    return [key for key, values in end.items() if key[1] == "fault" and values.any()]


def _grow_older(year: Year, worn: dict[str, Value], age: dict[str, Value]) -> None:
    """Move on a year. A part that is replaced in the year starts again, at a fraction of a year."""
    for name in worn:
        assets = year.accounts[name].assets
        wear = assets[0].wear_per_year if assets else 0.0
        total = worn[name] + wear
        lives = np.floor(total + 1e-9)
        worn[name] = np.maximum(total - lives, 0.0)
        age[name] = np.where(lives > 0, worn[name] / np.maximum(wear, 1e-300), age[name] + 1)


def _as_batches(values: Mapping[Any, Array]) -> dict[Any, Array]:
    return {key: array.view(Batch) for key, array in values.items()}


def _example(inputs: Mapping[str, Array], wrong: Value) -> str:
    index = int(np.argmax(wrong))
    values = [f"{key} = {row[index]:g}" for key, row in inputs.items() if key[0] != "*"]
    return f", with {', '.join(values)}" if values else ""

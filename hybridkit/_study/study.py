"""The study: the one object that users hold."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hybridkit._bounds.relaxation import StudyRelaxation
from hybridkit._engine.evaluator import Designs, Evaluator
from hybridkit._engine.simulator import Engine
from hybridkit._errors import InputError, collecting, located, warn
from hybridkit._files import Files
from hybridkit._registry import DEFAULTS, registry
from hybridkit._result import RESULT_FORMAT, Result
from hybridkit._search.driver import Searched, run_search
from hybridkit._search.problem import Problem, Progress
from hybridkit._search.variables import Variable
from hybridkit._site import Site
from hybridkit._study import document
from hybridkit._study.assembly import Assembly
from hybridkit._study.designs import base_design, checked_designs, described
from hybridkit._study.source import flattened, overridden, read_toml


def load(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> "Study":
    """Read a study file. `overrides` replaces values at dotted keys; None removes one."""
    path = Path(path)
    tables = read_toml(path)
    with located(path.name):
        tables = overridden({"name": path.stem, **tables}, overrides or {})
    return Study._open(tables, Files(path.resolve().parent), path.name)


class Study:
    """A site, the equipment that could be built there, and what to look for.

    Built in code, it takes the tables of a study file as keywords. A pandas object can stand
    wherever a file is named, and a model or a dict wherever a table is.
    """

    def __init__(self, **tables: Any) -> None:
        self._assemble(tables, Files(Path.cwd()), "")

    @classmethod
    def _open(cls, tables: Mapping[str, Any], files: Files, label: str) -> "Study":
        study = cls.__new__(cls)
        study._assemble(tables, files, label)
        return study

    def _assemble(self, tables: Mapping[str, Any], files: Files, label: str) -> None:
        self._tables = {key: table for key, table in tables.items() if table is not None}
        self._files, self._label = files, label
        self._warnings: list[str] = []
        with self._working(self._warnings):
            assembly = self._assembly = Assembly(self._tables, files)
            self._evaluator = Evaluator(
                assembly.system,
                assembly.economics,
                assembly.metric,
                assembly.metric_names(),
                lambda: self._columns([self._base_design()]),
            )
            if assembly.economics and assembly.economics.base_case:
                self._base_design()

    @property
    def name(self) -> str:
        return self._assembly.heading.name

    @property
    def site(self) -> Site:
        """The inputs, on the study's clock."""
        return self._assembly.system.site

    @property
    def variables(self) -> Sequence[Variable]:
        return tuple(self._assembly.variables)

    def replace(self, overrides: Mapping[str, Any]) -> "Study":
        """A study with the values at these dotted keys replaced, or removed where None."""
        with located(self._label):
            return self._open(overridden(self._tables, overrides), self._files, self._label)

    def evaluate(
        self,
        designs: pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]],
        metrics: Sequence[str] | None = None,
        *,
        threads: int | None = None,
        engine: Engine = "fused",
    ) -> pd.DataFrame:
        """A row of metrics for each design. Columns of `designs` are keys like "pv.rated_kw".

        Naming `metrics` saves computing the others. `engine="direct"` runs the step code as
        plain NumPy, which is slow and easy to debug.
        """
        with self._working(self._warnings):
            try:
                frame = pd.DataFrame(designs)
            except (ValueError, TypeError) as error:
                raise InputError(
                    f"designs must be a table with a row for each ({error})."
                ) from None
            names = [metrics] if isinstance(metrics, str) else metrics
            if not len(frame):
                return pd.DataFrame(columns=list(names or ()), dtype=float)
            columns = self._checked({str(key): frame[key].to_numpy() for key in frame})
            found = self._evaluator.evaluate(columns, len(frame), names, threads, _engine(engine))
        return pd.DataFrame(found, index=frame.index)

    def simulate(
        self, design: Mapping[str, Any] | None = None, *, engine: Engine = "fused"
    ) -> Result:
        """Simulate one design: values by dotted key, or by component as in `Result.design`."""
        warnings = list(self._warnings)
        with self._working(warnings):
            flat = flattened(dict(design if design is not None else {}))
            return self._result(flat, None, warnings, _engine(engine))

    def optimize(self, *, threads: int | None = None, progress: Progress | None = None) -> Result:
        """Search for the best design. After Ctrl-C, this gives the best so far.

        `progress` is called with the evaluations so far, those expected, and the best objective.
        """
        warnings, assembly = list(self._warnings), self._assembly
        with self._working(warnings):
            optimizer = assembly.optimizer()
            for goal in assembly.search.objectives:
                with located("search"):
                    assembly.metric(goal.metric)
            problem = Problem(
                assembly.variables,
                assembly.search,
                lambda designs, size, names: self._evaluator.evaluate(
                    designs, size, names, threads
                ),
                assembly.families,
                progress,
                cache(
                    lambda: StudyRelaxation(
                        self._evaluator, assembly.variables, assembly.search, threads
                    )
                ),
            )
            searched = run_search(problem, optimizer)
            return self._result(searched.design, searched, warnings, "fused", threads)

    def __repr__(self) -> str:
        components = ", ".join(self._assembly.system.components)
        return f"<Study {self.name!r}: {components}; {len(self.variables)} searched>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._open, (self._tables, self._files, self._label)

    @contextmanager
    def _working(self, warnings: list[str]) -> Iterator[None]:
        with located(self._label), collecting(warnings):
            yield

    def _checked(self, designs: Designs) -> Designs:
        return checked_designs(self._assembly.system, self._assembly.variables, designs)

    def _columns(self, designs: Sequence[Mapping[str, Any]]) -> Designs:
        columns = {key: [design[key] for design in designs] for key in designs[0]}
        return self._checked({key: np.array(cells, dtype=object) for key, cells in columns.items()})

    def _base_design(self) -> dict[str, Any]:
        assembly = self._assembly
        return base_design(assembly.system, assembly.variables, assembly.economics)

    def _result(
        self,
        design: Mapping[str, Any],
        searched: Searched | None,
        warnings: list[str],
        engine: Engine,
        threads: int | None = None,
    ) -> Result:
        assembly, system = self._assembly, self._assembly.system
        simulated = self._evaluator.simulate(self._columns([design]), engine)
        outcome = simulated.outcome
        content = {
            "format": RESULT_FORMAT,
            "status": searched.status if searched else "simulated",
            "name": assembly.heading.name,
            "currency": assembly.heading.currency,
            "design": described(system, design),
            **document.figures(assembly, self._evaluator, outcome),
            "limits": document.limits(assembly.search, outcome),
            "base_case": document.base_case(self._evaluator),
            "search": searched and searched.summary | self._kept(searched, threads),
            "warnings": warnings,
            **document.provenance(assembly),
            "versions": registry().versions(),
        }
        if content["base_case"]:
            content["base_case"]["design"] = described(system, self._base_design())
        unmet = float(outcome.energy["unmet_kwh"][0] / np.mean(outcome.energy["load_kwh"]))
        if searched and unmet > 0.5 and not assembly.search.subject_to:
            warn(
                f"This design leaves {unmet:.0%} of the load unmet. Add a limit in search.subject_to."
            )
        series = pd.DataFrame(simulated.series, index=system.site.times.rename("time")) + 0.0
        return Result(document.plain(content), series)

    def _kept(self, searched: Searched, threads: int | None) -> dict[str, Any]:
        """The other designs that the search kept, with their main metrics."""
        search, system = self._assembly.search, self._assembly.system
        designs = [design for group in searched.kept.values() for design in group]
        columns = self._columns(designs)
        found = self._evaluator.evaluate(columns, len(designs), None, threads)
        if worst := [g.metric for g in search.constraints if g.metric not in found]:
            found |= self._evaluator.evaluate(columns, len(designs), worst, threads)
        feasible = np.ones(len(designs), dtype=bool)
        for goal in search.constraints:
            feasible &= goal.sign * (found[goal.metric] - goal.limit) <= 0
        kept: dict[str, Any] = {}
        first = 0
        for name, group in searched.kept.items():
            rows, first = range(first, first + len(group)), first + len(group)
            if name == "sample":
                wanted = {
                    *DEFAULTS["sampled_metrics"],
                    *(g.metric for g in search.objectives + search.constraints),
                }
                kept[name] = {key: list(found[key][rows]) for key in found if key in wanted}
                kept[name]["feasible"] = feasible[rows].tolist()
                continue
            kept[name] = [
                {
                    "design": described(system, designs[row]),
                    "feasible": feasible[row],
                    "metrics": {key: column[row] for key, column in found.items()},
                }
                for row in rows
            ]
        return kept


def _engine(engine: Engine) -> Engine:
    if engine not in ("fused", "direct"):
        raise InputError(f'engine is {engine!r}, but must be "fused" or "direct".')
    return engine

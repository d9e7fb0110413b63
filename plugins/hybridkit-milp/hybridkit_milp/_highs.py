"""The little of HiGHS that is needed."""

from typing import Any

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import Array

Entries = tuple[Any, Any, Array]
_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "dual_feasibility_tolerance": 1e-9,  # Bounds rest on the dual.
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which restarts quickly.
}


class OutOfTime(Exception):
    """The solver stopped at its time limit."""


@frozen(eq=False)
class Optimum:
    x: Array
    value: float
    bound: float
    """Below `value` only by the gap that is left among whole numbers."""
    row_duals: Array


class Model:
    """Its tolerances are absolute, so costs must be scaled to be near 1 or above."""

    def __init__(self, cost: Array, lower: Array, upper: Array) -> None:
        import highspy

        self._status = highspy.HighsModelStatus
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.addVars(len(cost), lower, upper)
        self._whole = False
        self.set_costs(np.arange(len(cost)), cost)

    def add_rows(self, entries: Entries, lower: Array, upper: Array) -> None:
        """Rows in `entries` count from the first new one."""
        rows, columns, values = (each[np.argsort(entries[0], kind="stable")] for each in entries)
        starts = np.searchsorted(rows, np.arange(len(lower)))
        status = self._highs.addRows(
            len(lower), lower, upper, len(values), _int32(starts), _int32(columns), values
        )
        if status.name == "kError":
            raise hk.InputError(
                "the programme's numbers are too large for HiGHS. Narrow the ranges, or lower a "
                "price that dwarfs the others."
            )

    def set_costs(self, columns: Any, cost: Array) -> None:
        self._highs.changeColsCost(len(columns), _int32(columns), cost)

    def set_columns(self, columns: Any, lower: Array, upper: Array) -> None:
        self._highs.changeColsBounds(len(columns), _int32(columns), lower, upper)

    def set_whole(self, columns: Any) -> None:
        self._whole = bool(len(columns))
        self._highs.changeColsIntegrality(
            len(columns), _int32(columns), np.ones(len(columns), "u1")
        )

    def solve(self, seconds: float) -> Optimum | None:
        """None if nothing is feasible."""
        highs, known = self._highs, self._status
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        for _ in range(2):
            highs.run()
            status = highs.getModelStatus()
            if status == known.kInfeasible:
                return None
            if status == known.kTimeLimit:
                raise OutOfTime
            if status == known.kOptimal:
                found, info = highs.getSolution(), highs.getInfo()
                value = info.objective_function_value
                return Optimum(
                    x=np.array(found.col_value),
                    value=value,
                    bound=min(info.mip_dual_bound, value) if self._whole else value,
                    row_duals=np.array(found.row_dual),
                )
            highs.clearSolver()  # A warm start can fail where a cold one does not.
        raise hk.InputError(
            f"HiGHS could not solve the programme ({highs.modelStatusToString(status)}). "
            "Check for prices that earn without limit, or use another optimizer."
        )


def _int32(numbers: Any) -> Any:
    return np.asarray(numbers, dtype=np.int32)

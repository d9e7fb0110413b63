"""The result of a run: one JSON document, and the series of its design."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from hybridkit._files import write_atomically

RESULT_FORMAT = 1


class Result:
    def __init__(self, document: Mapping[str, Any], series: pd.DataFrame) -> None:
        self.document = document
        """All that `result.json` holds."""
        self.series = series
        """Power and charge in each step of the first year."""

    @property
    def status(self) -> str:
        """ "simulated", "optimal" (proven), "feasible" or "infeasible" (the closest design seen)."""
        return self.document["status"]

    @property
    def design(self) -> Mapping[str, Mapping[str, Any]]:
        return self.document["design"]

    @property
    def metrics(self) -> Mapping[str, float | None]:
        """None where a metric is undefined or endless for this design."""
        return self.document["metrics"]

    @property
    def components(self) -> Mapping[str, Mapping[str, Any]]:
        return self.document["components"]

    @property
    def search(self) -> Mapping[str, Any] | None:
        return self.document["search"]

    @property
    def warnings(self) -> list[str]:
        return self.document["warnings"]

    def to_json(self) -> str:
        return json.dumps(self.document, indent=1, allow_nan=False)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write `result.json` and `series.csv`."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / "series.csv", self.series.to_csv().encode())
        write_atomically(folder / "result.json", self.to_json().encode())

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.design}>"

"""Delivers a result: to the terminal, to files, and as an exit status."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hybridkit._errors import InputError

if TYPE_CHECKING:
    from hybridkit._result import Result

INFEASIBLE = 3


def check_out(folder: Path | None) -> None:
    """Refuse a folder that cannot be written, before any time is spent."""
    if folder is None:
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"--out {folder} cannot be written: {error.strerror}. Choose another."
        ) from None


def deliver(result: "Result", out: Path | None, as_json: bool) -> None:
    if as_json:
        click.echo(result.to_json())
    else:
        from hybridkit._cli.summary import print_summary

        print_summary(result.document)
    if out is not None:
        result.save(out)
        click.echo(f"Results are in {out}.", err=True)
    if result.status == "infeasible":
        click.echo(_why_infeasible(result), err=True)
        raise click.exceptions.Exit(INFEASIBLE)


def _why_infeasible(result: "Result") -> str:
    broken = [
        f"{limit['metric']} is {'undefined' if limit['value'] is None else format(limit['value'], '.4g')}, "
        + (
            f"above its max of {limit['max']:g}"
            if "max" in limit
            else f"below its min of {limit['min']:g}"
        )
        for limit in result.document["limits"]
        if not limit["holds"]
    ]
    proven = result.search and result.search["proven"]
    return (
        f"Infeasible: {'no design' if proven else 'no design that was tried'} keeps to the limits. "
        f"In the closest, {' and '.join(broken)}. Widen the ranges, add a component or ease a limit."
    )

"""hybridkit simulate"""

from pathlib import Path
from typing import Any

import click

import hybridkit
from hybridkit._cli import common, outcome


@click.command("simulate")
@common.study_argument
@common.set_option
@common.out_option
@common.json_option
@common.plugin_option
def command(study: Path, overrides: dict[str, Any], out: Path | None, as_json: bool) -> None:
    """Evaluate the one design that STUDY describes. Give searched values with --set."""
    loaded = hybridkit.load(study, overrides)
    outcome.check_out(out)
    outcome.deliver(loaded.simulate(), out, as_json)

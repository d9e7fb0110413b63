"""hybridkit schema"""

import click

from hybridkit._cli import common
from hybridkit._reference.schema import study_schema


@click.command("schema")
@common.plugin_option
def command() -> None:
    """Print a JSON schema of study files, with the models that are installed.

    Save it beside a study, and start the study with the line `#:schema ./study.schema.json`.
    """
    common.print_json(study_schema())

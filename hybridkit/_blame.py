"""Finds the plugin, and the line of it, behind an exception."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata

from hybridkit._contracts.model import Model
from hybridkit._errors import HybridkitError, PluginError


def introduce(model: type) -> str:
    """A model's class and distribution, for a message."""
    package = model.__module__.partition(".")[0]
    owners = [
        point.dist.name
        for point in metadata.entry_points(group="hybridkit")
        if point.dist and point.module.partition(".")[0] == package
    ]
    return f"{model.__name__} (from {owners[0] if owners else model.__module__})"


def culprit(error: BaseException) -> tuple[type, str] | None:
    """The innermost plugin model in the traceback, and its file and line."""
    found = None
    file = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        owner = frame.f_locals.get("self", frame.f_locals.get("cls"))
        model = owner if isinstance(owner, type) else type(owner)
        in_core = frame.f_globals.get("__name__", "").startswith("hybridkit._")
        if issubclass(model, Model) and not in_core:
            file = frame.f_code.co_filename
            found = model, f"{file}, line {line}"
        elif found and frame.f_code.co_filename == file:
            found = found[0], f"{file}, line {line}"
    return found


@contextmanager
def blaming(suspect: type | None = None) -> Iterator[None]:
    """Turn an exception from a plugin's code into an error that names the plugin."""
    try:
        yield
    except (HybridkitError, MemoryError, Warning):
        raise
    except Exception as error:
        found = culprit(error)
        if found is None and (suspect is None or not isinstance(error, NotImplementedError)):
            raise
        if found is None:
            method = traceback.extract_tb(error.__traceback__)[-1].name
            raise PluginError(f"{introduce(suspect or Model)} must define {method}.") from error
        raise PluginError(
            f"{introduce(found[0])} failed at {found[1]}: {type(error).__name__}: {error}"
        ) from error

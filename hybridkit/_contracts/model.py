"""What every thing that a plugin offers has in common."""

from attrs import frozen


@frozen
class Model:
    """A frozen attrs class whose fields are declared with `parameter`."""

    def check(self) -> None:
        """Raise `InputError` if parameters that are each in range do not fit together."""

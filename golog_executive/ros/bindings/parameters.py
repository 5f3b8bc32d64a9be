"""How a binding refers to the arguments of its action: `$place` or `$1`."""

from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.types import Type
from golog_executive.yaml_files import choices


class Parameters(NamedTuple):
    names: tuple[str, ...] = ()
    types: tuple[Type, ...] = ()

    def position(self, reference: str) -> int:
        """`reference` comes without its `$`."""
        numbers = [str(number + 1) for number in range(len(self.types))]
        for known in (self.names, numbers):
            if reference in known:
                # The last, which is the innermost `$item`.
                return len(known) - 1 - known[::-1].index(reference)
        valid = [f"${each}" for each in (*self.names, *numbers)]
        raise GologError(f"there is no argument ${reference}; {choices(f'${reference}', valid)}")

"""Values that a message does not give: NaN, or an element that a list does not have."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments
from golog_executive.ros.bindings.entries import BindingError
from golog_executive.ros.tf.buffers import NoTransform

# From a message and the action's arguments.
Read = Callable[[Any, Arguments], Any]


class Unknown(BindingError):
    """The message does not give this value."""


class NotMeasured(Unknown):
    """It is NaN, by which ROS says that nothing was measured."""


class Missing(Unknown):
    """The list is too short."""


def lacks_transform(reads: Iterable[Read], message: Any, arguments: Arguments) -> bool:
    for read in reads:
        try:
            read(message, arguments)
        except NoTransform:
            return True
        except GologError:
            continue
    return False


def known(read: Read, message: Any, arguments: Arguments) -> Any:
    try:
        value = plain(read(message, arguments))
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise Unknown(str(error)) from None
    if isinstance(value, float) and math.isnan(value):
        raise NotMeasured("the value is NaN")
    return value


def plain(value: Any) -> Any:
    """Arrays hold NumPy's numbers, and an octet is a bytes object."""
    if isinstance(value, bytes):
        return value[0]
    return value.item() if hasattr(value, "dtype") and not value.shape else value

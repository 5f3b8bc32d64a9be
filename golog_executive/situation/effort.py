"""Errors that only show at run time, and the bound on how long one step may take."""

from golog_executive.errors import GologError
from golog_executive.language.poses import Undefined
from golog_executive.language.printer import print_expression
from golog_executive.language.source import Location
from golog_executive.language.syntax import Expression

MAX_EFFORT = 1_000_000


class EvaluationError(GologError):
    """A mistake in a program, such as a division by zero. It ends the task, despite any `try`."""

    def __init__(self, where: Location, message: str) -> None:
        super().__init__(f"{where}: {message}")


def cannot_compute(tree: Expression, error: Exception) -> EvaluationError:
    causes = {
        Undefined: str(error),
        ZeroDivisionError: "it divides by zero",
        OverflowError: "the result is too large",
        TypeError: "a value is `none` or not a number",
    }
    cause = causes.get(type(error), "it is not defined for this value")
    return EvaluationError(tree.where, f"cannot compute `{print_expression(tree)}`: {cause}")


class Effort:
    """Counts the values tried and calls made in one step, so that no step deafens the node."""

    __slots__ = ("left",)

    def __init__(self) -> None:
        self.left = MAX_EFFORT

    def renew(self) -> None:
        self.left = MAX_EFFORT

    def spend(self, amount: int, where: Location) -> None:
        self.left -= amount
        if self.left < 0:
            raise EvaluationError(where, f"one step tries more than {MAX_EFFORT:,} values or calls")

"""Prolog's operators: for each name, its priority and those of its operands."""

from typing import NamedTuple


class Operator(NamedTuple):
    priority: int
    left: int
    right: int


class Operators:
    def __init__(self) -> None:
        self.infix: dict[str, Operator] = {}
        self.prefix: dict[str, Operator] = {}
        for priority, shape, names in _STANDARD:
            for name in names.split():
                self.define(priority, shape, name)

    def define(self, priority: int, shape: str, name: str) -> None:
        table = self.infix if len(shape) == 3 else self.prefix
        table[name] = Operator(
            priority, priority - (shape[0] != "y"), priority - (shape[-1] != "y")
        )


SHAPES = ("xfx", "xfy", "yfx", "fx", "fy")

_STANDARD = (
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization multifile table"),
    (1100, "xfy", "; |"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+"),
    (700, "xfx", r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= =@= \=@="),
    (500, "yfx", r"+ - /\ \/ xor"),
    (400, "yfx", "* / // mod rem div << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^ :"),
    (200, "fy", "- + \\"),
)

STANDARD = Operators()

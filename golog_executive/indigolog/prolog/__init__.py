"""A small Prolog without side effects, in which `.pl` files state their declarations."""

from golog_executive.indigolog.prolog.writer import show_term
from golog_executive.language.values import WRITERS

# A compound term is a value like any other, in traces and messages too.
WRITERS[tuple] = show_term

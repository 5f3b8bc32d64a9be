"""The four agents. Each is a cup-and-door example with a few declarations replaced."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from golog_executive.floor.flat import Flat
from golog_executive.language import declarations as d
from golog_executive.language.files import DomainFiles, read_declarations, read_source
from golog_executive.language.source import Source
from golog_executive.language.syntax import Syntax
from golog_executive.resources import shared_file
from golog_executive.simulation.evaluation.floor_plan import detours_text, places_text
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

AGENTS = ("indigolog", "intrgolog", "cost_aware", "automatic")
INDIGOLOG, INTRGOLOG, COST_AWARE, AUTOMATIC = AGENTS


def domains_for(flat: Flat) -> dict[str, Domain]:
    here = Path(__file__).parent
    places = read_declarations(Source("places", places_text(flat)))
    promised = _overlaid(_read(shared_file("examples/cup_and_door.golog")), places)
    plain = _overlaid(_read(shared_file("examples/cup_and_door_plain.golog")), places)
    mapped = _overlaid(promised, read_declarations(Source("detours", detours_text(flat))))
    opted_in = mapped._replace(declarations=tuple(map(_opted_in, mapped.declarations)))
    return {
        INDIGOLOG: GologDomain(_overlaid(promised, _read(here / "indigolog.golog"))),
        INTRGOLOG: GologDomain(promised),
        COST_AWARE: GologDomain(_overlaid(opted_in, _read(here / "cost_aware.golog"))),
        AUTOMATIC: GologDomain(_overlaid(plain, _read(here / "automatic.golog"))),
    }


@cache
def _read(path: Path) -> DomainFiles:
    return read_declarations(read_source(path))


def _overlaid(files: DomainFiles, new: DomainFiles) -> DomainFiles:
    replaced = {getattr(tree, "name", None) for tree in new.declarations} - {None}
    kept = [tree for tree in files.declarations if getattr(tree, "name", None) not in replaced]
    return DomainFiles((*files.sources, *new.sources), (*kept, *new.declarations))


def _opted_in(tree: Syntax) -> Syntax:
    if not isinstance(tree, d.Promise):
        return tree
    return replace(tree, clauses=(*tree.clauses, d.Clause(tree.where, "cost_aware", None)))

"""The compiled declaration `handover automatic`: the actions and fluents that it works with."""

from golog_executive.language import declarations as d
from golog_executive.monitoring.compiler import MonitoringCompiler
from golog_executive.monitoring.repertoire import Repertoire
from golog_executive.programs.views import view_of
from golog_executive.situation.state import State
from golog_executive.tasks.handover.detour import Declaration
from golog_executive.tasks.handover.tally import Tally


class Automatic:
    def __init__(self, compiler: MonitoringCompiler, tree: d.Handover) -> None:
        catalogue = compiler.catalogue
        actions = [schema.tree for schema in catalogue.schemas]
        self.node, self.trail = Declaration(tree.where), compiler.trail
        self.tally = Tally(catalogue, (each.name for each in tree.exceptions))
        self.means = catalogue.means()
        self.repertoire = Repertoire(compiler, actions, *actions)
        # Builds its index now, and not when the doorbell rings.
        self.repertoire.changing(())
        # The repertoire leaves these out, because their arguments cannot be listed.
        self.open_ended = catalogue.means(among=self.means.open_ended)
        procedures = d.only(d.Procedure, compiler.names.declarations)
        self._view = view_of(compiler, *actions, *procedures)
        self.steady = frozenset(range(len(compiler.theory.initial))) - self.tally.measured
        # By action: the slots on which it depends.
        self.reads = {
            each.action.name: each.reads.union(
                compiler.slots(*d.only(d.Senses, each.tree.clauses)),
                *(write.reads for write in each.writes),
            )
            for each in catalogue.schemas
        }

    def gist(self, state: State, slots: frozenset[int] | None = None) -> State:
        """Equal for states that a plan cannot tell apart by these slots, or by all but readings."""
        seen, kept = self._view.gist(self._view.of(state)), self.steady if slots is None else slots
        return tuple([value if slot in kept else None for slot, value in enumerate(seen)])

    def writes(self, action: str) -> set[int]:
        schema = self.means.schemas.get(action)
        return {each.slot for each in schema.writes} if schema else set()

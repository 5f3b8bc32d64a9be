"""The pieces of a `.pl` domain. A procedure is all the `proc` clauses of one name and arity."""

from collections.abc import Callable

from golog_executive.errors import GologError
from golog_executive.indigolog.calls import Indirect
from golog_executive.indigolog.domain import PrologDomain
from golog_executive.indigolog.prolog.writer import show_term
from golog_executive.indigolog.rules import COMPUTED
from golog_executive.language.values import Value
from golog_executive.programs.steps import Node
from golog_executive.runtime.editing.pieces import TASK_TEXT, Piece, Pieces, Version
from golog_executive.runtime.editing.values import Misfit
from golog_executive.tasks.domain import Domain


class PrologPieces(Pieces):
    def __init__(self, old: PrologDomain, new: Domain, compile_new: Callable[[str], Node]) -> None:
        super().__init__(old, compile_new)
        self._earlier, self._later = old, new if isinstance(new, PrologDomain) else None
        self._pieces: dict[Value, Piece] = {}
        self._clauses = old.procedure_clauses()
        self._later_clauses = self._later.procedure_clauses() if self._later else {}

    def is_call(self, node: Node) -> bool:
        return isinstance(node, Indirect)

    def locate(self, node: Node) -> tuple[Piece, Node]:
        name = self._earlier.name_of(node)
        # A keep is named after its promise, and any other node by its body and its number in that.
        root = name if name[0] == "promise" else (*name[:2], 0)
        if root not in self._pieces:
            self._pieces[root] = self._piece(root)
        return self._pieces[root], self._earlier.node_named(name)

    def _piece(self, root: Value) -> Piece:
        source = root[1]
        if root[0] == "promise":
            return self._promise(root, "keep", source)
        if type(source) is int or source[0] == COMPUTED:
            return self._procedure(root)
        if source[0] in ("keep", "postpone"):
            return self._promise(root, source[0], show_term(source[1]))
        return self.of_text(source[1])

    def _promise(self, root: Value, verb: str, name: str) -> Piece:
        def version(domain: PrologDomain | None) -> Version | None:
            if domain is None or name not in domain.promises.by_name:
                return None
            programs = {
                (v, show_term(p)): term for (v, p), term in domain.promise_programs().items()
            }
            return Version(domain.node_named(root), programs[verb, name])

        old = version(self._earlier)
        assert old is not None
        title = f"the `{verb}` of the promise `{name}`"
        return Piece(title, old, lambda: version(self._later), self.is_call)

    def _procedure(self, root: Value) -> Piece:
        """Or a program that one has put together at run time."""
        source = root[1]
        rule = source if type(source) is int else source[2]
        name = next((name for name, each in self._clauses.items() if rule in each), "")
        clauses = self._clauses.get(name, {})

        def find_new() -> Version | None:
            later = self._later_clauses.get(name, {})
            if self._later is None or (name and not later):
                return None
            if [*later.values()] != [*clauses.values()]:
                return Version(Node(), None)
            number = dict(zip(clauses, later, strict=True)).get(rule, rule)
            body = number if type(source) is int else (*source[:2], number)
            try:
                return Version(self._later.node_named(("node", body, 0)), name)
            except GologError as error:
                raise Misfit(str(error).partition("\n")[0]) from None

        old = Version(self._earlier.node_named(root), name)
        return Piece(f"the procedure `{name}`" if name else TASK_TEXT, old, find_new, self.is_call)

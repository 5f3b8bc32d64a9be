"""What a client that is not trusted may ask for."""

from collections.abc import Collection

from golog_executive.errors import GologError
from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.constants import NotConstant
from golog_executive.language.parser import parse_program
from golog_executive.language.parts import adopted
from golog_executive.language.source import Problem, ProgramError, Source, did_you_mean
from golog_executive.language.values import Value, show_briefly
from golog_executive.situation.state import ActionCall
from golog_executive.situation.theory import check_arguments
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain
from golog_executive.tasks.intake import checked_text


class Restrictions:
    """Each check raises a GologError with the cause. It takes the domain, which may be reloaded."""

    def __init__(self, procedures: Collection[str], events: Collection[str]) -> None:
        self.procedures, self.events = sorted(procedures), sorted(events)

    def check_names(self, domain: Domain) -> None:
        """A misspelt name would refuse honest clients, and nobody would know until then."""
        events = [name for name, each in domain.theory.actions.items() if each.kind == "event"]
        for kind, allowed, known in (
            ("procedure", self.procedures, list(domain.procedures)),
            ("event", self.events, events),
        ):
            for name in allowed:
                if name not in known:
                    hint = did_you_mean(name, known)
                    raise GologError(f"`allowed_{kind}s`: the domain has no {kind} `{name}`{hint}")

    def check_task(self, domain: Domain, program: str) -> None:
        text = checked_text(program)
        if isinstance(domain, GologDomain):
            self._check_golog(domain, text)
            return
        call = domain.parse_call(text)
        # A name may be that of an action too, with another number of arguments.
        if call.name not in self.procedures or _is_action(domain, call):
            raise GologError(self._only_calls())
        _check_terms(domain, call)

    def check_event(self, domain: Domain, call: ActionCall) -> None:
        if call.name not in self.events:
            allowed = f"only {', '.join(self.events)}" if self.events else "none"
            raise GologError(f"restricted: `{call.name}` is not an allowed event ({allowed})")
        if not isinstance(domain, GologDomain):
            _check_terms(domain, call)

    def _check_golog(self, domain: GologDomain, text: str) -> None:
        written, names = parse_program(Source("", text)), domain.checker.names
        only = written[0] if len(written) == 1 else None
        if not isinstance(only, s.Invoke) or only.verb or only.call.name not in self.procedures:
            raise GologError(self._only_calls())
        with domain.checker.request():
            (checked,) = domain.checker.program(written)
        assert isinstance(checked, s.Invoke)
        procedure = names.invocables[checked.call.name]
        if not isinstance(procedure, d.Procedure):
            raise GologError(self._only_calls())
        try:
            values = [names.constant(each) for each in checked.call.arguments]
        except NotConstant as error:
            cause = error.cause or "restricted: an argument has to be a constant"
            raise ProgramError(Problem(error.tree.where, cause)) from None
        types = names.parameter_types(procedure)
        check_arguments(procedure.name, types, tuple(map(adopted, types, values)))

    def _only_calls(self) -> str:
        if not self.procedures:
            return "restricted: no task can be added"
        return f"restricted: a task has to be one call of {', '.join(self.procedures)}"


def _is_action(domain: Domain, call: ActionCall) -> bool:
    action = domain.theory.actions.get(call.name)
    return action is not None and len(action.parameters) == len(call.arguments)


def _check_terms(domain: Domain, call: ActionCall) -> None:
    """A `.pl` file has no types, and a procedure may run its argument as a program."""
    # Only a `.pl` domain has loaded these.
    from golog_executive.indigolog.programs import CONSTRUCTS
    from golog_executive.indigolog.prolog.terms import NIL, split_list

    programs = {
        *domain.theory.actions,
        *domain.procedures,
        *(name for name, arity in CONSTRUCTS if not arity),
    }
    unchecked: list[Value] = [*call.arguments]
    while unchecked:
        term = unchecked.pop()
        items, tail = split_list(term)
        if tail == NIL:
            unchecked += items
        elif type(term) is tuple or (type(term) is str and term in programs):
            raise GologError(
                f"restricted: `{show_briefly(term)}` could be a program; an argument has to be "
                "a number, a string, an atom that names no action or procedure, or a list of those"
            )

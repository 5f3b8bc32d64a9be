"""Compiles program terms into nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice, product
from weakref import WeakKeyDictionary

from golog_executive.indigolog import calls, control, extended, interrupts
from golog_executive.indigolog.actions import Actions
from golog_executive.indigolog.binders import asks_for_chance, renamed, variables_of
from golog_executive.indigolog.bindings import current
from golog_executive.indigolog.conditions import Condition, Conditions
from golog_executive.indigolog.fluents import INTERRUPTS, PARAMETERS, Parameters
from golog_executive.indigolog.forms import CONNECTIVES, check_bound_name
from golog_executive.indigolog.prolog.terms import (
    CONS,
    NIL,
    Key,
    Ref,
    Term,
    arguments_of,
    filled,
    is_ground,
    key_of,
    refs_in,
    split_list,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.indigolog.rules import Body, Rules
from golog_executive.indigolog.vocabulary import ACHIEVE, error, show_key, unknown
from golog_executive.language.source import Location, Problem, ProgramError
from golog_executive.language.values import Arguments
from golog_executive.programs import acting, concurrency, interruptions, timing
from golog_executive.programs.control import Assign, Nothing
from golog_executive.programs.search import Search
from golog_executive.programs.steps import Node
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import Changes, Env, Pattern, State
from golog_executive.situation.theory import START

_PROGRAMS_KEPT = 10_000
_PROGRAM = "action or procedure"


def _keys(text: str) -> set[Key]:
    return {(name, int(arity)) for name, arity in (each.split("/") for each in text.split())}


_PLAIN = _keys("""[]/0 [|]/2 ?/1 ndet/2 if/3 star/1 while/2 pi/2 conc/2 pconc/2 iconc/1 search/1
    interrupt/2 interrupt/3 prioritized_interrupts/1 start_interrupts/0 stop_interrupts/0""")
# A file's own action or procedure of the same name replaces one of these.
_EXTENDED = _keys("""pi/3 search/2 gexec/2 wait/0 wait_exog/0 exec_dur/1 wait_for/1 reexec/1
    set_param/4 used_param/3""")
_FULL = _keys("""wndet/2 rndet/2 rconc/1 rconc/2 rrobin/1 rpi/2 rpi/3 goal/4 for/3 ??/1 exogint/2
    star/2""")
CONSTRUCTS = _PLAIN | _EXTENDED | _FULL
_UNSUPPORTED = _keys("""abort/0 abort/1 sim/1 commit/0 time/2 ttime/2 atomic/1 sync/1 searchc/1
    searchc/2 branch/1 case/2""")
_SWITCHING_OFF = ("disable_switching", "disallow_switching")
_SWITCHING_ON = ("enable_switching", "allow_switching")


class Programs:
    def __init__(self, conditions: Conditions, actions: Actions) -> None:
        self.conditions, self.actions = conditions, actions
        # For the journal: the name of each node's body, and the node's number in it.
        self.names: WeakKeyDictionary[Node, Term] = WeakKeyDictionary()
        self.nodes: Callable[[Body], list[Node]] = lru_cache(_PROGRAMS_KEPT)(self._compile)

    def node(self, body: Body) -> Node:
        return self.nodes(body)[0]

    def _compile(self, body: Body) -> list[Node]:
        root = _Compiler(self, body).node(body.term, body.size)
        if type(body.name) is tuple and not body.is_computed and body.size:
            # Nothing calls the text of a task, so it makes its own variables.
            root = control.Pi(root.where, body.size, root)
        nodes = [root]
        for number, node in enumerate(nodes):
            self.names[node] = "node", body.name, number
            # A search's twin has the same body, and a call's children belong to other bodies.
            if type(node) is not Search and not isinstance(node, calls.Indirect):
                nodes += node.children
        return nodes


class _Compiler:
    def __init__(self, programs: Programs, body: Body) -> None:
        self._programs, self._body, self._actions = programs, body, programs.actions
        self._conditions, self._fluents = programs.conditions, programs.conditions.fluents
        self._vocabulary, self._where = self._fluents.vocabulary, body.places.of

    def node(self, term: Term, size: int) -> Node:
        """`size` is the length of the environment at this point."""
        key, where = key_of(term), self._where(term)
        if self._is_open(term):
            return calls.Computed(where, term, self._body, *self._lookup)
        if key in _PLAIN or (key in _EXTENDED and not self._vocabulary.owns(key)):
            return self._construct(term, size, where)
        if key in _FULL and not self._vocabulary.owns(key):
            return self._full_construct(term, size, where)
        choices: list[Node] = []
        if key in self._vocabulary.procedures:
            choices.append(calls.Call(where, term, self._body, *self._lookup))
        if key in self._actions.possible:
            choices.append(self._act(key, term, waits=True))
        elif (phase := self._actions.phases.get(key)) and phase[1] == START:
            choices.append(self._act(phase[0], term, waits=False))
        if not choices:
            raise error(where, self._not_a_program(term))
        return choices[0] if len(choices) == 1 else control.Either(where, choices)

    @property
    def _lookup(self) -> tuple[Rules, Callable[[Body], Node]]:
        return self._conditions.rules, self._programs.node

    def _is_open(self, term: Term) -> bool:
        key = key_of(term)
        if key in (("exec_dur", 1), ("wait_for", 1)) and not self._vocabulary.owns(key):
            term = term[1]
        elif key in (("for", 3), ("rconc", 1), ("rrobin", 1)) and not self._vocabulary.owns(key):
            term = split_list(term[2 if key == ("for", 3) else 1])[1]
        elif key in (("prioritized_interrupts", 1), (CONS, 2)):
            term = split_list(term if key == (CONS, 2) else term[1])[1]
        return type(term) is Ref

    def _not_a_program(self, term: Term) -> str:
        key, vocabulary = key_of(term), self._vocabulary
        if key is None:
            return f"{quote(term)} is not a program"
        if key in _UNSUPPORTED:
            return f"the construct {show_key(key)} is not supported"
        if key == ACHIEVE:
            return "`achieve` needs clauses of `rule(Goal, Condition, Program)`, and there are none"
        if term in (*_SWITCHING_OFF, *_SWITCHING_ON):
            return "`disable_switching` and `enable_switching` must be a pair in one sequence"
        if key in vocabulary.events:
            return f"{quote(term)} is an exogenous action, which a program cannot perform"
        if key in vocabulary.fluents or key in CONNECTIVES or vocabulary.database.defines(key):
            return f"{quote(term)} is a condition, not a program; a test is written ?(...)"
        known = (*self._actions.possible, *vocabulary.procedures, *CONSTRUCTS)
        return unknown(_PROGRAM, key, known)

    def _construct(self, term: Term, size: int, where: Location) -> Node:
        def node(part: Term) -> Node:
            return self.node(part, size)

        def condition(part: Term) -> Condition:
            return self._condition(part, size)

        match term:
            case "[]" | ("[|]", _, _):
                items, tail = split_list(term)
                return self._sequence(items if tail == NIL else [*items, tail], size, where)
            case "wait" | "wait_exog":
                return timing.Wait(where, None)
            case ("?", "wait_exog_action") if not self._vocabulary.owns((term[1], 0)):
                return timing.Wait(where, None)
            case ("?", test):
                return control.Test(where, condition(test))
            case ("if", test, then, otherwise):
                branches = self._branch(then, size), self._branch(otherwise, size)
                return control.If(where, condition(test), *branches)
            case ("while", test, body):
                return control.While(where, condition(test), node(body))
            case ("gexec", test, body):
                return control.Guard(where, condition(test), node(body))
            case ("ndet", left, right):
                return control.Either(where, [node(left), node(right)])
            case ("star", body):
                return extended.Star(where, node(body))
            case ("iconc", body):
                return concurrency.RepeatConcurrently(where, node(body))
            case ("conc" | "pconc" as name, left, right):
                return concurrency.Concurrent(where, [node(left), node(right)], name == "pconc")
            case ("search", body, *title):
                variables = frozenset(ref.number for ref in refs_in(body))
                return control.Search(where, node(body), variables, bool(title))
            case ("reexec", body):
                return interruptions.Block(where, interruptions.Reexecuting, node(body))
            case ("pi", *_) if asks_for_chance(term):
                return self._pi(term, size, where, extended.GivenByChance)
            case ("pi", *_):
                return self._pi(term, size, where)
            case ("interrupt", *_):
                return self._interrupt(term, size, where)
            case ("prioritized_interrupts", items):
                threads = concurrency.Concurrent(where, [*map(node, self._items(items))], True)
                return interrupts.InterruptBlock(where, threads)
            case "start_interrupts" | "stop_interrupts":
                mode = interrupts.RUNNING if term == "start_interrupts" else interrupts.STOPPED
                return Assign(where, lambda _, __, to: to.update({(INTERRUPTS, (), None): mode}))
            case ("exec_dur" | "wait_for", _):
                return self._durative(term, size, where)
        return self._parameter(term, where)

    def _branch(self, term: Term, size: int) -> Node:
        """People fill a branch that is never taken with a word such as `no_op`."""
        try:
            return self.node(term, size)
        except ProgramError as found:
            where, message = found.problems[0]
            # With a near miss, or as anything else that the file knows, it is a mistake.
            if type(term) is not str or message != unknown(_PROGRAM, (term, 0), ()):
                raise
        if self._body.rule < 0:
            raise error(where, message)
        if not self._body.is_computed:
            self._vocabulary.warnings.append(Problem(where, f"{message}; this branch blocks"))
        return control.Blocked(where, f"the {message}")

    def _full_construct(self, term: Term, size: int, where: Location) -> Node:
        def node(part: Term) -> Node:
            return self.node(part, size)

        match term:
            case ("wndet", first, second):
                return extended.Otherwise(where, node(first), node(second))
            case ("rndet", *branches):
                return extended.EitherByChance(where, [*map(node, branches)])
            case ("rconc" | "rrobin", threads):
                return extended.RoundRobin(where, map(node, self._items(threads)))
            case ("rconc", *threads):
                return extended.RoundRobin(where, map(node, threads))
            case ("rpi", *_):
                return self._pi(term, size, where, extended.GivenByChance)
            case ("goal", success, body, failure, recovery):
                reached, failed = (self._condition(each, size) for each in (success, failure))
                return extended.Goal(where, reached, node(body), failed, node(recovery))
            case ("for", name, sort, body):
                check_bound_name(name, term, self._body.places)
                rounds = [renamed(body, name, value) for value in self._values(sort)]
                return self._sequence(rounds, size, where)
            case ("star", body, rounds):
                return extended.AtMost(where, node(body), rounds, size)
            case ("??", test):
                return control.Test(where, self._condition(test, size))
        # `exogint`: events are always heard while a search thinks.
        return node(term[1])

    def _values(self, sort: Term) -> list[Term]:
        if type(sort) is not str or sort == NIL:
            return self._items(sort)
        query, places = ("domain", Ref(0), sort), self._body.places
        self._vocabulary.check_goals((sort, Ref(0)), places)
        return [value for _, value, _ in self._vocabulary.all_answers(query, places)]

    def _condition(self, term: Term, size: int) -> Condition:
        condition = Condition(
            self._conditions, Body(term, size, self._body.places, self._body.name)
        )
        condition.prepare()
        return condition

    def _items(self, term: Term) -> list[Term]:
        items, tail = split_list(term)
        if tail != NIL:
            raise error(self._where(tail), f"expected a list, but found {quote(term)}")
        return items

    def _sequence(self, items: list[Term], size: int, where: Location) -> Node:
        nodes: list[Node] = []
        remaining = iter(items)
        for item in remaining:
            if item in _SWITCHING_OFF and not self._vocabulary.owns((item, 0)):
                inside = self._sequence(self._until_enabled(item, remaining), size, where)
                nodes.append(interruptions.Block(inside.where, interruptions.Uninterrupted, inside))
            else:
                nodes.append(self.node(item, size))
        whole = nodes.pop() if nodes else Nothing(where)
        while nodes:
            whole = control.Then(nodes.pop(), whole)
        return whole

    def _until_enabled(self, opening: Term, items: Iterator[Term]) -> list[Term]:
        inside: list[Term] = []
        for item in items:
            if item in _SWITCHING_ON:
                return inside
            inside.append(item)
        raise error(self._where(opening), self._not_a_program(opening))

    def _scoped(self, binder: Term, parts: Term, size: int) -> tuple[Term, list[Term]]:
        """The parts with the binder's names as new variables, and the tests of their sorts."""
        sorts = []
        for number, (name, sort) in enumerate(variables_of(binder), size):
            check_bound_name(name, binder, self._body.places)
            parts = renamed(parts, name, Ref(number))
            sorts.append(True if sort is None else ("domain", Ref(number), sort))
        return parts, sorts

    def _pi(
        self, term: Term, size: int, where: Location, given: type[control.Given] = control.Given
    ) -> Node:
        inner, sorts = self._scoped(term, term[-1], size)
        body = self.node(inner, size + len(sorts))
        for sort in reversed(sorts):
            if sort is not True:
                body = given(where, self._condition(sort, size + len(sorts)), body)
        return control.Pi(where, len(sorts), body) if sorts else body

    def _interrupt(self, term: Term, size: int, where: Location) -> Node:
        parts, sorts = ("", *term[-2:]), list[Term]()
        if len(term) == 4:
            parts, sorts = self._scoped(term, parts, size)
        _, test, body = parts
        for sort in reversed(sorts):
            test = test if sort is True else ("and", sort, test)
        trigger = self._condition(test, size + len(sorts))
        round_: Node = control.Given(where, trigger, self.node(body, size + len(sorts)))
        if sorts:
            round_ = control.Pi(where, len(sorts), round_)
        return interrupts.Interrupt(self._where(test), trigger, round_)

    def _act(self, key: Key, term: Term, waits: bool) -> Node:
        reading: calls.Reading | None = None
        if key in self._actions.assignments:
            fluent, known = key_of(term[1]), self._vocabulary.fluents
            if fluent and fluent not in known:
                raise error(self._where(term[1]), unknown("fluent", fluent, known))
        elif self._vocabulary.full_dialect and key[1]:
            reading = self._read_fluents
        where, arguments = self._where(term), arguments_of(term)
        pattern = self._pattern(key, arguments)
        return calls.Act(where, self._actions, key, pattern, arguments, reading, waits)

    def _pattern(self, key: Key, arguments: Arguments) -> Pattern:
        fixed = ((i, each) for i, each in enumerate(arguments) if self._fluents.is_plain(each))
        return Pattern(self._actions.names[key], tuple(fixed))

    def _read_fluents(self, arguments: Arguments, state: State) -> Iterable[Arguments]:
        if not self._fluents.mentioned_in(("", *arguments)):
            return (arguments,)
        proof = self._conditions.proof(state)
        choices = [
            [*islice(proof.values(each), 1)] if is_ground(each) else [each] for each in arguments
        ]
        return product(*choices)

    def _durative(self, term: Term, size: int, where: Location) -> Node:
        name, action = term
        key = key_of(action)
        if key is None or key not in self._actions.durative:
            message = unknown("durative action", key or (quote(action), 0), self._actions.durative)
            if key in self._actions.possible:
                message = f"{quote(action)} is not durative: the file never uses it with `exec_dur`"
            raise error(self._where(action), message)
        if name == "exec_dur":
            return self._act(key, action, waits=True)
        arguments = arguments_of(action)
        return acting.Await(
            where, lambda env, state: self._pattern(key, current(filled(arguments, env), state))
        )

    def _parameter(self, term: Term, where: Location) -> Node:
        family = self._fluents.families.get(PARAMETERS)
        if not isinstance(family, Parameters):
            raise error(where, f"`{term[0]}` needs a `promise`, and the file declares none")

        def assign(env: Env, state: State, changes: Changes) -> None:
            arguments = current(filled(term[1:], env), state)
            if not is_ground(arguments):
                raise EvaluationError(where, f"{quote(term)} has an unbound argument")
            value = next(iter(self._read_fluents(arguments[3:], state)), ())
            assigned = family.assigned(state, arguments[:3], value[0] if value else False)
            changes[family.fluent.place()] = assigned

        return Assign(where, assign)

"""What a file declares: the names of its fluents, actions, events and procedures."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice

from golog_executive.errors import GologError
from golog_executive.indigolog.prolog.consulting import Consulting, Read
from golog_executive.indigolog.prolog.database import Clause, Database, goals_in
from golog_executive.indigolog.prolog.machine import GoalError, Machine
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import Key, Ref, Term, arguments_of, key_of, subterms
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.language.source import Location, Problem, ProgramError, Source, did_you_mean
from golog_executive.situation.effort import Effort

FLUENT_KINDS = ("prim_fluent", "rel_fluent", "fun_fluent")
# Any of the three.
FLUENT = "$fluent"
DECLARATIONS: tuple[Key, ...] = (
    *((name, 1) for name in (*FLUENT_KINDS, "prim_action", "exog_action")),
    *((name, 2) for name in ("poss", "initially", "senses", "proc", "promise")),
    *((f"{verb}_promise", 2) for verb in ("asserts", "retracts", "postpone", "keep")),
    ("causes_true", 3),
    ("causes_false", 3),
    ("adds_task", 3),
    ("causes_val", 4),
)
ACHIEVE = "achieve", 1
_UNSUPPORTED: tuple[Key, ...] = (("senses", 5), ("settles", 5), ("rejects", 5))
# Their clauses only count once a program comes to them.
_RULES = ("proc", "poss", "causes_val", "causes_true", "causes_false")
_OF_THE_INTERPRETER = (("trans", 4), ("final", 2), ("holds", 2))
MAX_INSTANCES = 100_000
_MAX_LISTED = 1_000


def error(where: Location, message: str) -> ProgramError:
    return ProgramError(Problem(where, message))


def in_order(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(set(problems))


def show_key(key: Key) -> str:
    return f"`{key[0]}/{key[1]}`" if key[1] else f"`{key[0]}`"


def unknown(noun: str, key: Key, known: Iterable[Key]) -> str:
    keys = list(known)
    if arities := sorted({str(arity) for name, arity in keys if name == key[0]}):
        takes = f"{' or '.join(arities)} argument{'s' * (arities != ['1'])}"
        return f"`{key[0]}` takes {takes}, not {key[1]}"
    names = {name for name, _ in keys}
    return f"unknown {noun} {show_key(key)}{did_you_mean(key[0], names - {key[0]})}"


def engine_names(keys: Iterable[Key]) -> dict[Key, str]:
    """A name that is used with several numbers of arguments is `look`, then `look/1`."""
    ordered = list(keys)
    fewest = dict(sorted(ordered, reverse=True))
    return {key: key[0] if fewest[key[0]] == key[1] else f"{key[0]}/{key[1]}" for key in ordered}


def places_of(clause: Clause) -> Places:
    assert clause.places is not None
    return clause.places


class Vocabulary:
    def __init__(self, source: Source, read: Read) -> None:
        self.start = Places(Location(source, 1, 1), {})
        self.effort, self.database = Effort(), Database()
        files = Consulting(self.database, source, read)
        self.sources, self.warnings = files.sources, files.warnings
        self.run_at_load = files.run_at_load
        self.machine = Machine(self.database, self.effort.spend)
        self.clauses = self.database.clauses
        self.written = [c for each in self.database.predicates.values() for c in each.clauses]
        self.problems: list[Problem] = []
        self._checked: set[Key] = set()
        # Whether programs have the meaning of the reference's full interpreter, or its plain one.
        self.full_dialect = files.names_full_interpreter or bool(
            self.clauses("rel_fluent", 1) or self.clauses("fun_fluent", 1)
        )
        self._check_declarations()
        for kind in FLUENT_KINDS:
            self.database.add(Clause((FLUENT, Ref(0)), (kind, Ref(0)), None, ("F",)))
        self.listed = cache(self._listed)
        self.fluents = self._declared(*FLUENT_KINDS)
        self.actions = self._declared("prim_action")
        self.events = self._declared("exog_action")
        self.procedures = self._declared("proc", arity=2)
        # Whether `achieve` is the full interpreter's, which chooses among the file's `rule`s.
        has_rules = bool(self.clauses("rule", 3)) and not self.owns(ACHIEVE)
        self.has_goals = has_rules and ACHIEVE in map(key_of, self.terms())
        if self.has_goals:
            self._add_goal_rules()
        self.raise_problems()

    def terms(self) -> Iterator[Term]:
        """Every term that is written in the file."""
        for clause in self.written:
            yield from subterms((":-", clause.head, clause.body))

    def owns(self, key: Key | None) -> bool:
        """A file's own action or procedure replaces a built-in one of the full interpreter."""
        return key in self.procedures or key in self.actions or key in self.fluents

    @contextmanager
    def reporting(self, into: list[Problem] | None = None) -> Iterator[None]:
        """Collects an error, so that one load reports them all."""
        problems = self.problems if into is None else into
        self.effort.renew()
        try:
            yield
        except ProgramError as found:
            problems += found.problems
        except GoalError as found:
            problems.append(Problem(found.where, found.message))

    def raise_problems(self) -> None:
        problems, self.problems = self.problems, []
        if problems:
            raise ProgramError(*in_order(problems))

    def all_answers(self, goal: Term, places: Places) -> list[Term]:
        answers = list(islice(self.machine.instances(goal, places), MAX_INSTANCES + 1))
        if len(answers) > MAX_INSTANCES:
            raise GoalError(places.start, f"{quote(goal)} has more than {MAX_INSTANCES:,} answers")
        return answers

    def instances(self, clause: Clause) -> list[Term]:
        """The heads for which the clause's body holds."""
        goal = ",", ("=", clause.head, clause.head), clause.body
        return [answer[1][1] for answer in self.all_answers(goal, places_of(clause))]

    def _listed(self, kind: str, key: Key) -> list[tuple[Term, ...]] | None:
        """The arguments of each declared instance, or None if they cannot all be listed."""
        rows = []
        for clause in self.clauses(kind, 1):
            if key not in self.subjects(clause):
                continue
            goal = ",", ("=", clause.head[1], clause.head[1]), clause.body
            try:
                found = list(islice(self.machine.instances(goal, places_of(clause)), _MAX_LISTED))
            except GologError:
                found = []
            finally:
                self.effort.renew()
            # A body such as `N > 0` or `integer(N)` can test a value, but finds none.
            if len(found) in (0, _MAX_LISTED):
                return None
            rows += [arguments_of(each[1][1]) for each in found if key_of(each[1][1]) == key]
        return rows

    def check_goals(self, body: Term, places: Places) -> None:
        """Raises an error for each predicate that it may come to and that does not exist."""
        problems, reached = [], set()
        pending = [(goal, places) for goal in goals_in(body)]
        for goal, at in pending:
            key = key_of(goal)
            if key is None:
                problems.append(Problem(at.start, f"{quote(goal)} is not a goal"))
            elif not self.database.defines(key):
                problems.append(Problem(at.of(goal), self.unknown_predicate(key)))
            elif key not in self._checked and key not in reached:
                reached.add(key)
                for clause in self.clauses(*key):
                    pending += [(each, clause.places or at) for each in goals_in(clause.body)]
        if problems:
            raise ProgramError(*problems)
        self._checked |= reached

    def unknown_predicate(self, key: Key) -> str:
        noun = "or unsupported predicate"
        return unknown(noun, key, self.database.predicates)

    def _check_declarations(self) -> None:
        # The reference's launchers keep the user's choice in `controller/1`.
        for key in (*DECLARATIONS, ("controller", 1)):
            self.database.declare(key)
        for key in (*DECLARATIONS, *[("forget", 2)] * self.full_dialect):
            for clause in self.clauses(*key) if key[0] not in _RULES else ():
                with self.reporting():
                    self.check_goals(clause.body, places_of(clause))
        self._check_unused()
        self.raise_problems()

    def _check_unused(self) -> None:
        """A declaration with a slip in its name or its arguments would be silently left out."""
        mentioned = {key_of(term) for c in self.written for term in subterms(("", c.body))}
        mentioned |= {key_of(t) for c in self.written for t in islice(subterms(c.head), 1, None)}
        for key, predicate in self.database.predicates.items():
            if key in DECLARATIONS or not predicate.clauses:
                continue
            where = places_of(predicate.clauses[0]).start
            if key in _OF_THE_INTERPRETER:
                message = f"clauses for {show_key(key)} do not extend the interpreter here"
                self.warnings.append(Problem(where, message))
            elif key in mentioned:
                continue
            elif key == ("forget", 2) and not self.full_dialect:
                message = "`forget/2` needs the full interpreter: declare fluents with `fun_fluent`"
                self.problems.append(Problem(where, message))
            elif key == ("causes", 4) and self.full_dialect:
                message = "`causes/4`, of the reference's evaluator for knowledge, is not supported"
                self.problems.append(Problem(where, message))
            elif key in _UNSUPPORTED:
                self.problems.append(Problem(where, f"{show_key(key)} is not supported"))
            elif any(key[0] == name or _one_slip_from(key, name, n) for name, n in DECLARATIONS):
                self.warnings.append(Problem(where, unknown("declaration", key, DECLARATIONS)))

    def _add_goal_rules(self) -> None:
        for clause in self.clauses("rule", 3):
            _, goal, guard, body = clause.head
            head = "proc", ("achieve", goal), ("if", guard, body, ("?", False))
            self.database.add(clause._replace(head=head))
            self.procedures.setdefault(ACHIEVE, places_of(clause))

    def _declared(self, *kinds: str, arity: int = 1) -> dict[Key, Places]:
        declared: dict[Key, Places] = {}
        for clause in (clause for kind in kinds for clause in self.clauses(kind, arity)):
            with self.reporting():
                for key in self.subjects(clause):
                    declared.setdefault(key, places_of(clause))
        return declared

    def subjects(self, clause: Clause, position: int = 1) -> list[Key]:
        """The names that a declaration is about, where its body has to say which they are."""
        subject = clause.head[position]
        if type(subject) is not Ref:
            return [self._key(subject, clause)]
        if clause.body == ("exog_action", subject):
            return [key for each in self.clauses("exog_action", 1) for key in self.subjects(each)]
        return [self._key(head[position], clause) for head in self.instances(clause)]

    def _key(self, subject: Term, clause: Clause) -> Key:
        key = key_of(subject)
        if key is None:
            found = "a variable" if type(subject) is Ref else quote(subject)
            raise error(places_of(clause).start, f"`{clause.head[0]}` needs a name, not {found}")
        return key


def _one_slip_from(key: Key, name: str, arity: int) -> bool:
    """Whether one letter is missing, added or wrong, or two are swapped, in a long name."""
    written = key[0]
    if key[1] != arity or len(name) < len("initially") or abs(len(written) - len(name)) > 1:
        return False

    def shortened(word: str) -> set[str]:
        return {word, *(word[:index] + word[index + 1 :] for index in range(len(word)))}

    return bool(shortened(written) & shortened(name))

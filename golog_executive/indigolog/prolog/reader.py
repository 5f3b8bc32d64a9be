"""Reads Prolog text into frozen terms."""

from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from golog_executive.indigolog.prolog.operators import Operators
from golog_executive.indigolog.prolog.terms import MAX_DEPTH, NIL, Ref, Term, atom, list_of
from golog_executive.indigolog.prolog.tokens import Token, tokens
from golog_executive.language.source import Location, Problem, ProgramError, Source

MAX_NESTING = 150
_ARGUMENT, _WHOLE = 999, 1200


class Places(NamedTuple):
    """Where a clause is, and where each name first stands in it."""

    start: Location
    names: dict[str, Location]

    def of(self, term: Term) -> Location:
        name = term[0] if type(term) is tuple else term
        return self.names.get(name, self.start)


class Sentence(NamedTuple):
    term: Term
    places: Places
    # The name of each Ref in the term.
    variables: tuple[str, ...]


class Reader:
    def __init__(self, source: Source, operators: Operators) -> None:
        self._operators, self._tokens = operators, tokens(source)
        self._next = next(self._tokens)
        self._variables: list[str] = []
        self._names: dict[str, Location] = {}
        self._depth = 0

    def clauses(self, problems: list[Problem]) -> Iterator[Sentence]:
        """A clause with a syntax error is added to `problems` and skipped."""
        while self._next.kind != "eof":
            try:
                sentence = self._sentence()
                if self._next.kind != "end":
                    self._unexpected("an operator or the `.` that ends the clause")
            except _SyntaxError as error:
                problems += error.problems
                while self._next.kind not in ("end", "eof"):
                    self._take()
            else:
                yield sentence
            self._take()

    def single_term(self) -> Sentence:
        """The whole text, with or without a full stop."""
        sentence = self._sentence()
        if self._next.kind == "end":
            self._take()
        if self._next.kind != "eof":
            self._unexpected("an operator or the end of the text")
        return sentence

    def _sentence(self) -> Sentence:
        self._variables, self._names, self._depth = [], {}, 0
        start = self._next.where
        return Sentence(self._term(_WHOLE), Places(start, self._names), tuple(self._variables))

    def _take(self) -> Token:
        token = self._next
        self._next = next(self._tokens, token)
        return token

    def _at(self, marks: str) -> bool:
        return self._next.kind == "punctuation" and self._next.value in marks

    def _skip(self, mark: str) -> bool:
        return self._at(mark) and bool(self._take())

    def _close(self, mark: str, expected: str) -> None:
        if not self._skip(mark):
            self._unexpected(expected)

    def _unexpected(self, expected: str) -> NoReturn:
        found = "the end of the text" if self._next.kind == "eof" else f"`{self._next.value}`"
        raise _SyntaxError(Problem(self._next.where, f"expected {expected}, but found {found}"))

    def _term(self, limit: int, in_arguments: bool = False) -> Term:
        depth = self._depth
        self._deeper()
        left, priority = self._operand(limit, in_arguments)
        while self._next.kind == "name" or (self._at(",|") and not in_arguments):
            operator = self._operators.infix.get(self._next.value)
            if not operator or operator.priority > limit or priority > operator.left:
                break
            token = self._take()
            self._names.setdefault(token.value, token.where)
            right = self._term(operator.right, in_arguments)
            left = ";" if token.value == "|" else token.value, left, right
            priority = operator.priority
            self._deeper()
        self._depth = depth
        return left

    def _deeper(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            message = f"nested deeper than the limit of {MAX_NESTING}"
            raise _SyntaxError(Problem(self._next.where, message))

    def _operand(self, limit: int, in_arguments: bool) -> tuple[Term, int]:
        if self._skip("("):
            inner = self._term(_WHOLE)
            self._close(")", "an operator or `)`")
            return inner, 0
        if self._skip("["):
            return self._list(), 0
        if self._skip("{"):
            braced = "{}" if self._at("}") else ("{}", self._term(_WHOLE))
            self._close("}", "an operator or `}`")
            return braced, 0
        if self._next.kind in ("punctuation", "end", "eof"):
            self._unexpected("a term")
        token = self._take()
        if token.kind == "constant":
            return token.value, 0
        if token.kind == "variable":
            return self._variable(token.value), 0
        return self._named(token, limit, in_arguments)

    def _named(self, token: Token, limit: int, in_arguments: bool) -> tuple[Term, int]:
        name, following = token.value, self._next
        self._names.setdefault(name, token.where)
        if following.attached and self._skip("("):
            if self._skip(")"):
                return atom(name), 0
            arguments = self._arguments()
            self._close(")", "`,` or `)`")
            return (name, *arguments), 0
        if name == "-" and following.attached and type(following.value) in (int, float):
            return -self._take().value, 0
        operator = self._operators.prefix.get(name) if token.kind == "name" else None
        if operator and self._starts_term():
            operand = self._term(min(operator.right, limit), in_arguments)
            return (name, operand), min(operator.priority, limit)
        return atom(name), 0

    def _starts_term(self) -> bool:
        kind, value = self._next[:2]
        if kind == "name":
            return value not in self._operators.infix or value in self._operators.prefix
        return kind in ("quoted", "variable", "constant") or self._at("([{")

    def _variable(self, name: str) -> Ref:
        if name != "_" and name in self._variables:
            return Ref(self._variables.index(name))
        self._variables.append(name)
        return Ref(len(self._variables) - 1)

    def _arguments(self) -> list[Term]:
        arguments = [self._term(_WHOLE, in_arguments=True)]
        while self._skip(","):
            arguments.append(self._term(_WHOLE, in_arguments=True))
            if len(arguments) >= MAX_DEPTH:
                self._unexpected(f"fewer than {MAX_DEPTH:,} items")
        return arguments

    def _list(self) -> Term:
        if self._skip("]"):
            return NIL
        items = self._arguments()
        tail = self._term(_ARGUMENT, in_arguments=True) if self._skip("|") else NIL
        self._close("]", "`,` or `]`")
        return list_of(items, tail)


class _SyntaxError(ProgramError):
    """Reading can go on with the next clause."""

"""Each goal with what SWI-Prolog 9 finds for X."""

from importlib.resources import files
from pathlib import Path

import pytest

from golog_executive.indigolog import prolog
from golog_executive.indigolog.prolog.database import Database
from golog_executive.indigolog.prolog.machine import GoalError, Machine
from golog_executive.indigolog.prolog.reader import Reader
from golog_executive.indigolog.prolog.writer import show_source, show_term
from golog_executive.language.source import Source
from golog_executive.situation.effort import Effort

CLAUSES = r"""
:- op(700, xfx, likes).
ann likes tea.
p(1). p(2). p(3).
first(X) :- p(X), !.
first(9).
sign(N, S) :- ( N < 0 -> S = minus ; N =:= 0 -> S = zero ; S = plus ).
in_branch(X) :- ( p(X), X > 1, ! ; X = none ).
count(0, []) :- !.
count(N, [N|Ns]) :- M is N - 1, count(M, Ns).
"""

GOALS = [
    ("p(X), \\+ X = 2", "1 3"),
    ("first(X)", "1"),
    ("in_branch(X)", "2"),
    ("call((p(X), !)) ; X = 4", "1 4"),
    ("( p(X) -> true ), X > 0", "1"),
    ("member(N, [-1, 0, 2]), sign(N, X)", "minus zero plus"),
    ("X likes tea", "ann"),
    ("count(3000, L), length(L, X)", "3000"),
    ("findall(A-B, append(A, B, [a]), X)", "[[]-[a],[a]-[]]"),
    ("between(1, inf, X), X * X > 10, !", "4"),
    ("nth1(X, [a, b, a], a)", "1 3"),
    ("nth0(1, [a, b], X)", "b"),
    ("length(L, X), X >= 2, !", "2"),
    ("length(X, 2), X = [a|T], T = [b]", "[a,b]"),
    (
        "member(E, [7 // -2, -7 mod 2, -7 rem 2, -7 div 2, 7 / 2, 6 / 2]), X is E",
        "-3 1 -1 -4 3.5 3",
    ),
    ("member(E, [2 ** 3, 2 ^ 10, 2 ** -1, round(-2.5), max(1, 2.0)]), X is E", "8 1024 0.5 -3 2.0"),
    ("X is 1 - 2 - 3 * - 4 + 0'a + 0x10", "124"),
    ("member(X, [1, 1.0, true, '1']), X = 1", "1"),
    ('member(X, [a, "a"]), X = a', "a"),
    ("msort([b, f(a), 2, 1.5, a, 2], X)", "[1.5,2,2,a,b,f(a)]"),
    ("sort([c, a, c], X)", "[a,c]"),
    ("f(a, b) =.. X ; X =.. [g, 1]", "[f,a,b] g(1)"),
    ("functor(f(a), N, A), X = N/A", "f/1"),
    ("atom_concat(a, 1, X) ; atomic_list_concat([a, 2], '_', X)", "a1 a_2"),
    ("forall(p(N), N < 4), numlist(1, 3, L), sum_list(L, X)", "6"),
    ("maplist(succ, [1, 2], L), reverse(L, X)", "[3,2]"),
    ("permutation([1, 2, 3], [2|X])", "[1,3] [3,1]"),
    ("subtract([a, b, c], [b], L), last(L, X)", "c"),
    ("X = 'it''s\\x41\\' ; X = (a :- b, c) ; X = [(1 + 2) * 3|t]", "it'sA a:-b,c [(1+2)*3|t]"),
    ("bagof(N, member(K-N, [b-1, a-2, b-3]), L), X = K-L", "a-[2] b-[1,3]"),
    ("setof(N, K^member(K-N, [b-3, a-2, b-3]), X) ; setof(N, fail, X)", "[2,3]"),
    (
        "member(A, [count, sum(N), max(N), min(N, w), bag(N)]), aggregate_all(A, p(N), X)",
        "3 6 3 min(1,w) [1,2,3]",
    ),
    ("sort(0, @>=, [1, 3, 1], X) ; keysort([b-1, a-2, b-0], X)", "[3,1,1] [a-2,b-1,b-0]"),
    ("include(p, [0, 1, 3], X) ; exclude(p, [0, 1], X) ; foldl(plus, [1, 2], 4, X)", "[1,3] [0] 7"),
    ("union([a, b], [c, a], X) ; intersection([a, b], [c, a], X)", "[b,c,a] [a]"),
    ("flatten([a, [[b], []], c], X) ; list_to_set([b, a, b], X)", "[a,b,c] [b,a]"),
    ("append([[a], [b]], X) ; max_member(X, [a, 3]) ; select(a, [a, b], c, X)", "[a,b] a [c,b]"),
    ("atom_number('12', X) ; atom_number(a, X) ; atom_chars(X, [a, b])", "12 ab"),
    ("atom_codes(ab, X) ; atomic_list_concat(X, '_', a_b) ; upcase_atom(a, X)", "[97,98] [a,b] A"),
    ("format(atom(X), 'c~w_~a', [1, b])", "c1_b"),
    ("random(4, 5, X) ; random_between(2, 2, X) ; random_member(X, [a])", "4 2 a"),
    ("random_permutation([c, a, b], L), msort(L, X)", "[a,b,c]"),
]


def solve(text):
    database = Database()
    database.consult(Source("clauses.pl", CLAUSES))
    goal, places, _ = Reader(Source("", f"X = X, ({text})"), database.operators).single_term()
    return [answer[1][1] for answer in Machine(database, Effort().spend).instances(goal, places)]


@pytest.mark.parametrize(("goal", "expected"), GOALS)
def test_solutions(goal, expected):
    assert " ".join(show_term(each, 1200) for each in solve(goal)) == expected


@pytest.mark.parametrize(
    "line", Path(__file__).with_name("library_goals.txt").read_text().splitlines()
)
def test_library_predicates(line):
    goal, expected = line.split(" ==> ")
    assert f"[{','.join(map(show_term, solve(goal)))}]" == expected


def test_each_predicate_of_the_library_is_found_with_all_its_clauses():
    whole = Database()
    whole.consult(Source("", files(prolog).joinpath("library.pl").read_text()))
    for key, predicate in whole.predicates.items():
        found = Database().predicate(key).clauses
        assert [each[:2] for each in found] == [each[:2] for each in predicate.clauses], key


@pytest.mark.parametrize("goal", [goal for goal, _ in GOALS])
def test_source_text_reads_back_as_the_same_term(goal):
    for term in solve(goal):
        assert solve(f"X = {show_source(term)}") == [term]


@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        ("sign(a, X)", "clauses.pl:7:19: `a` is not a number"),
        ("X is 2 ** 100000", "too large"),
        ("X = f(X)", "longer than the limit"),
        ("length(X, 1000000)", "longer than the limit"),
        ("between(1, a, X)", "expected an integer, but found `a`"),
        ("G = shell(ls), call(G)", "unknown or unsupported predicate `shell/1`"),
        ("write(log, X)", "expected `user_output` or `user_error`, but found `log`"),
        ("catch(X is 1 / 0, _, true)", "divides by zero"),
        ("dif(X, a)", "two terms that can be told apart now"),
    ],
)
def test_errors(goal, cause):
    with pytest.raises(GoalError, match=cause):
        solve(goal)

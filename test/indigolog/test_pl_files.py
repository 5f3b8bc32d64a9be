"""Domains of several files, and what is only worth a warning."""

import os
from contextlib import closing

import pytest
from pl_helpers import LAMPS, load, outcome, rehearse, run

from golog_executive.cli.main import main
from golog_executive.errors import GologError
from golog_executive.runtime.events import Resume
from golog_executive.runtime.journal import JournaledExecutive, RecordedRehearsal
from golog_executive.runtime.loading import domain_from_sources, load_domain, warnings_of
from golog_executive.runtime.rehearsal import Rehearsal

BELL = "prim_action(ring). poss(ring, true).\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "domain/parts").mkdir(parents=True)
    (tmp_path / "domain/parts/bell.pl").write_text(BELL + ":- ensure_loaded('../main').")
    (tmp_path / "secret.pl").write_text(BELL)
    return tmp_path / "domain"


def with_main(folder, text):
    (folder / "main.pl").write_text(text + "\nproc(main, ring).")
    return load_domain(folder / "main.pl")


def run_main(domain):
    rehearsal = Rehearsal(domain)
    rehearsal.add("main")
    return outcome(rehearsal)


@pytest.mark.parametrize(
    "directive",
    [
        "[parts/bell]",
        "consult('parts/bell.pl')",
        'ensure_loaded("./parts/bell")',
        "include(parts/bell), load_files(['parts/../parts/bell'], [])",
    ],
)
def test_consulted_files_are_among_the_sources_once(folder, directive):
    domain = with_main(folder, f":- {directive}.")
    assert [each.path for each in domain.sources] == [
        f"{folder}/main.pl",
        f"{folder}/parts/bell.pl",
    ]
    (folder / "parts/bell.pl").unlink()
    assert run_main(domain_from_sources(domain.sources)) == "ring FINAL"


def test_a_relative_path_loads_again_without_the_disk(folder, monkeypatch):
    with_main(folder, ":- [parts/bell].")
    monkeypatch.chdir(folder / "parts")
    sources = load_domain("../main.pl").sources
    monkeypatch.chdir("/")
    assert run_main(domain_from_sources(sources)) == "ring FINAL"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("'../secret'", "outside the domain's folder"),
        ("'parts/../../secret'", "outside the domain's folder"),
        ("'{folder}/../secret.pl'", "outside the domain's folder"),
        ("home(secret)", "outside the domain's folder"),
        ("link", "a link leads out"),
        ("up/secret", "a link leads out"),
        ("pipe", "not a regular file"),
        ("missing", "cannot read the file"),
        ("'a\\0b'", "cannot be the name of a file"),
        ("Bell", "needs quotes"),
    ],
)
def test_nothing_outside_the_folder_is_read(folder, name, cause):
    (folder / "link.pl").symlink_to("../secret.pl")
    (folder / "up").symlink_to("..")
    os.mkfifo(folder / "pipe.pl")
    with pytest.raises(GologError, match=rf"main\.pl:1:1: error: .*{cause}"):
        with_main(folder, f":- [{name.format(folder=folder)}].")


def test_a_mistake_is_reported_in_its_own_file(folder):
    (folder / "parts/bell.pl").write_text("prim_action(ring).\nposs(ring, nope).")
    with pytest.raises(GologError, match=r"bell\.pl:2:12: error"):
        with_main(folder, ":- [parts/bell].")


@pytest.mark.parametrize(
    ("interpreter", "expected"), [("indigolog", "a FINAL"), ("indigolog_plain", "inc a FINAL")]
)
def test_a_launcher_loads_and_names_the_interpreter(interpreter, expected):
    launcher = f"""
    :- ['../../config.pl'].
    :- dir({interpreter}, F), consult(F).
    :- set_option(log_level, 5).
    main() :- proc(control(C), _), read(C), assert(controller(C)), indigolog(main).
    :- initialization(main).
    proc(main, control(C)) :- controller(C), !.
    proc(main, control(usual)) :- true, !.
    proc(control(usual), [while(n < 1, ndet(inc, [])), a]).
    proc(control(draft), nope).
    """
    assert run("main", launcher) == expected


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("causes_val(incc, n, 1, true).", "unknown action `incc`; did you mean `inc`?"),
        ("initially(litt(red), 1).", "unknown fluent `litt/1`"),
        ("causes_vall(a, n, 1, true).", "did you mean `causes_val`?"),
        ("poss(a).", "`poss` takes 2 arguments, not 1"),
        ("poss(b, nope).", "a task that can reach this is refused"),
        ("trans(twice(P), H, [P, P], H).", "do not extend the interpreter"),
        ("proc(p, ?(random(1, 7, _))).", "`random/3` gives the same result"),
        ("proc(p, ?(s(1))). s(2). execute(_, _) :- assert(s(1)).", "`s/1` keeps the clauses"),
        ("proc(p, if(n > 0, no_op, a)).", "`no_op`; this branch blocks"),
    ],
)
def test_what_does_not_count_is_a_warning(text, warning, tmp_path, capsys):
    (tmp_path / "d.pl").write_text(LAMPS + text + " proc(main, a).")
    assert main(["check", str(tmp_path / "d.pl")]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert "d.pl:18:" in line
    assert warning in line


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":- assertz(f(1)), asserta(f(2)), assert((f(X) :- X = 3)).", "[2,1,3]"),
        (":- initialization(t). t :- forall(g(X), assertz(f(X))). g(1). g(2).", "[1,2]"),
        ("f(1). f(2). :- forall(f(X), (Y is X + 2, assertz(f(Y)))).", "[1,2,3,4]"),
        ("f(1). f(2). f(3). :- retract(f(X)), X >= 2. f(4).", "[3,4]"),
        ("f(1). :- retractall(f(_)).", "[]"),
    ],
)
def test_a_directive_can_make_clauses(text, expected):
    text += " proc(p, [?(findall(X, f(X), L)), say(L)])."
    assert run("p", text) == f"say({expected}) FINAL"
    assert warnings_of(load(LAMPS + text)) == []


def test_a_directive_that_never_ends_is_an_error(monkeypatch):
    monkeypatch.setattr("golog_executive.indigolog.prolog.changing._MAX_EFFORT", 5000)
    with pytest.raises(GologError, match="take too long"):
        load("t :- assertz(f), t. :- t.")


def test_a_sound_file_has_no_warnings():
    assert warnings_of(load(LAMPS)) == []


@pytest.mark.parametrize("program", ["go(2)", "pi(x, go(x))", "[a, outer]", "?(odd)", "b"])
def test_a_task_that_can_reach_a_mistake_is_refused(program):
    extra = """
    proc(go(1), a). proc(go(2), nope). proc(outer, ndet(a, go(2))).
    proc(odd, and(true, nope)). causes_val(b, n, 1, nope).
    """
    assert run("go(1)", extra) == "a FINAL"
    with pytest.raises(GologError, match=r"test\.pl:\d+:\d+: error: unknown .*`nope`"):
        rehearse(LAMPS + extra, program)


def test_a_branch_with_an_unknown_word_says_why_it_blocks():
    rehearsal = rehearse(LAMPS + "proc(p, if(n > 0, no_op, inc)).", "[p, p]")
    assert outcome(rehearsal) == "inc STUCK"
    assert "`no_op`" in rehearsal.tasks[0].detail


def test_chance_goes_both_ways_and_repeats():
    program = "while(n < 12, [rndet(a, b), rpi(x, lamps, say(x)), inc])"
    assert {"a", "b", "say(red)", "say(blue)", "FINAL"} <= set(run(program).split())
    assert run(program) == run(program)


def test_random_concurrency_finishes_every_thread():
    assert run("rconc([a, a], rconc([b, inc]))") == "a b a inc FINAL"


@pytest.mark.parametrize("done", [1, 3, 5, 7])
def test_the_full_constructs_go_on_from_a_journal(folder, done):
    (folder / "lamps.pl").write_text(
        LAMPS + "fun_fluent(face). initially(face, 1). forget(a, face)."
    )
    (folder / "main.pl").write_text(":- [lamps].")
    program = """rrobin([[a, rndet(a, b), rndet(a, b)], [star(inc, 3), ?(n = 3)],
        goal(false, say(1), n > 2, say(2)), for(x, lamps, on(x))])"""
    whole = Rehearsal(load_domain(folder / "main.pl"))
    whole.add(program)
    whole.run()
    journal = folder / "journal.db"
    with RecordedRehearsal(journal, load_domain(folder / "main.pl")) as recorded:
        recorded.add(program)
        recorded.run_until(lambda: len(recorded.actions) == done)
    later = Rehearsal(load_domain(folder / "main.pl"))
    later.executive = JournaledExecutive(journal, later.executive.domain, durable=False)
    with closing(later.executive):
        later.executive.handle(Resume())
        later.run()
    assert [*recorded.actions, *later.actions] == whole.actions

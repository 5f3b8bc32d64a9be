"""Lists, records, poses and strings in formulas."""

import math
from pathlib import Path

import pytest
from data_helpers import THINGS, details, outcome, rehearse, shown
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from golog_executive.api import GologError, Pose, parse_domain
from golog_executive.cli.main import main
from golog_executive.language.values import show_value

STORIES = sorted((Path(__file__).parent / "stories").glob("*.golog"))


@pytest.mark.parametrize("story", STORIES, ids=lambda path: path.stem)
def test_a_story_gives_its_trace(story, capsys):
    assert (
        main(["run", str(story), "--events", str(story.with_suffix(".events")), "--actions"]) == 0
    )
    assert capsys.readouterr().out == story.with_suffix(".expected").read_text()


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("numbers + [4]", "[3, 1, 2, 4]"),
        ("[] + numbers[1:] + numbers[:1] + numbers[7:9]", "[1, 2, 3]"),
        ("numbers[len(numbers) - 1]", "2"),
        ("2 in numbers and 5 not in numbers and not (1 in [])", "true"),
        ("[k * k for k in numbers where k > 1]", "[9, 4]"),
        ("[k for k in numbers + numbers sorted by -k]", "[3, 3, 2, 2, 1, 1]"),
        ("[t.name for t in seen sorted by distance(here, t.at)]", '["blue", "near", "far"]'),
        ("[t.name for t in seen sorted by [t.colour, -t.at.y]]", '["blue", "near", "far"]'),
        ("[c for c: colour]", "[red, blue]"),
        ("count k in numbers + numbers where k > 1", "4"),
        ("sum t in seen of t.at.x", "6.0"),
        ("forall k in numbers holds k in 1..3", "true"),
        ("exists k where k in numbers and k > 2", "true"),
        ("[[1], []][1] = []", "true"),
        ("numbers.with(1, 9)", "[3, 9, 2]"),
        ("seen[2]", 'thing("near", red, pose(0, 2, 0))'),
        ('seen[2] = thing("near", red, pose(0, 2, 0))', "true"),
        ('seen[0].with(name: "x", at: here.with(y: 1))', 'thing("x", red, pose(0, 1, 0))'),
        ('"n: " + text(n) + text("!") + text([red])', '"n: 0![red]"'),
        ('starts_with("room 12", "room") and len("café") = 4 and "room 12"[5:] = "12"', "true"),
        ('pose(1, 2, 0.5, "map")', 'pose(1, 2, 0.5, "map")'),
        ("[pose(n, 0, 0.3).heading, pose(n, 0, pi).heading]", f"[0.3, {math.pi}]"),
        ('pose(1, 2, 3, 0, 1, 0, 0, "arm", 1500000000).stamp', "1.5"),
        ('distance(pose(3, 0, 0, "map"), pose(0, 4, 1))', "5.0"),
        ("distance(offset(pose(1, 1, pi / 2), 2, 1), pose(0, 3, 0)) < 1e-9", "true"),
        ("abs(atan2(sin(0.4), cos(0.4)) - 0.4) < 1e-9", "true"),
    ],
)
def test_a_formula_has_its_value(formula, value):
    assert shown(formula) == value


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("numbers[n + 3]", "there is no index 3 in [3, 1, 2], whose indexes are 0..2"),
        ("numbers[n - 1]", "there is no index -1 in [3, 1, 2]"),
        ("numbers[3:][n]", "there is no index 0 in [], which is empty"),
        ("numbers[n - 1:]", "-1 is negative"),
        ("target.name", "none has no field `name`"),
        (
            'distance(pose(n, 0, 0, "map"), pose(1, 0, 0, "camera"))',
            'pose(0, 0, 0, "map") is in the frame `map`, and pose(1, 0, 0, "camera") in `camera`',
        ),
        ("distance(here, if clear then none else here)", "none is not a pose"),
        ('thing("x", if clear then none else red, here)', "`thing.colour` holds colour"),
        ("[k for k in 0..10000]", "a list is limited to 10,000 items, and this has 10,001"),
        ("pose(inf + n, 0, 0)", "is not finite"),
    ],
)
def test_a_fault_fails_the_task_with_its_line_and_the_values(expression, cause):
    rehearsal = rehearse(f"a\ntry {{ let x = {expression} }} catch {{ b }}")
    assert outcome(rehearsal) == "a FAILED"
    (detail,) = details(rehearsal, "task_failed")
    assert detail.startswith("line 2, column 15: cannot compute")
    assert cause in detail


@pytest.mark.parametrize("start", ["[1]", '"x"'])
def test_doubling_ends_at_the_limit(start):
    rehearsal = rehearse(f"var x = {start}; forever {{ x := x + x }}")
    assert outcome(rehearsal) == "FAILED"
    assert "is limited to" in details(rehearsal, "task_failed")[0]


NUMBERS = st.floats(-100, 100)
POSES = st.builds(
    Pose, *[NUMBERS] * 7, frame=st.text(max_size=4), stamp=st.integers(0, 2**62)
) | st.builds(Pose.planar, NUMBERS, NUMBERS, NUMBERS, st.sampled_from(["", "map"]))
DOMAIN = parse_domain(THINGS)


@given(POSES)
def test_a_pose_reads_back_as_it_is_printed(pose):
    assert DOMAIN.parse_call(f"f({show_value(pose)})").arguments == (pose,)


@given(POSES.filter(lambda pose: math.hypot(*pose[3:7]) > 0.1), NUMBERS, NUMBERS, NUMBERS)
def test_offsets_and_headings_agree_with_scipy(pose, forward, left, up):
    rotation = Rotation.from_quat(pose[3:7])
    moved = rotation.apply([forward, left, up]) + pose[:3]
    assert pose.offset(forward, left, up)[:3] == pytest.approx(list(moved), abs=1e-8)
    x, y, z = rotation.apply([1, 0, 0])
    if math.hypot(x, y) > 0.01:
        assert math.remainder(pose.heading - math.atan2(y, x), math.tau) == pytest.approx(
            0, abs=1e-8
        )
        turned = pose.turned_to(1.0)
        assert turned.heading == pytest.approx(1.0)
        assert Rotation.from_quat(turned[3:7]).apply([1, 0, 0])[2] == pytest.approx(z, abs=1e-8)


def test_an_event_hands_its_values_to_a_task_unchanged():
    extra = """
    event found(things: list of thing) { adds fetch(things) }
    action reach(p: pose)
    proc fetch(things: list of thing) { for t in things { reach(t.at) } }
    """
    pose = 'pose(0.1, -2, 1e-07, 0.5, 0.5, -0.5, 0.5, "cam", 1766000000123456789)'
    rehearsal = rehearse(extra=extra)
    rehearsal.event(f'found([thing("a\\"; b", red, {pose})])')
    assert outcome(rehearsal) == f"reach({pose}) FINAL"


def test_python_lists_and_dicts_are_taken_as_readings():
    rehearsal = rehearse()
    rehearsal.sense("seen", [{"name": "cup", "colour": "red", "at": Pose(1, 2)}])
    (thing,) = rehearsal.query("seen")
    assert (thing.name, thing.at.y) == ("cup", 2)
    assert rehearsal.query('seen[0].name + "s"') == "cups"


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([{"name": "cup"}], "has the fields name, colour, at"),
        ([{"name": "cup", "colour": "green", "at": Pose(0, 0)}], "`thing.colour` holds colour"),
        ([{"name": "cup", "colour": "red", "at": Pose(math.nan, 0)}], "not finite"),
        ([1], "holds list of thing"),
        ({"name": "cup"}, "holds list of thing"),
    ],
)
def test_a_reading_that_does_not_fit_is_refused(value, cause):
    rehearsal = rehearse()
    with pytest.raises(GologError, match=cause):
        rehearsal.sense("seen", value)
    assert rehearsal.query("len(seen)") == 3


def test_data_can_be_the_arguments_and_the_entries_of_a_table():
    extra = "fluent visits(p: pose) = 0\ngiven route(c: colour) = { red: [1, 2], blue: [] }"
    program = "visits(here) := 2; pick p where visits(p) > 1 { for k in route(red) { show(k) } }"
    assert outcome(rehearse(program, extra)) == "show(1) show(2) FINAL"


def test_a_name_without_arguments_leaves_room_for_the_function():
    domain = """
    fluent pose: pose = pose(1, 0, 0)
    fluent distance = 0.0
    action say(text: string) { distance := distance(pose, pose(len(text), 0, 0)) }
    """
    rehearsal = rehearse("monitored goal distance = 2 { say(text(100)) }", domain=domain)
    assert outcome(rehearsal) == 'say("100") FINAL'


WORDS = [
    *("let", "var", "return", "break", "continue", "retry", "guarded", "achieve", "list", "record"),
    *("pose", "len", "text", "now", "pi", "inf", "sin", "distance", "offset", "with", "sorted"),
    *("pause", "by", "handover", "automatic", "except", "surprises", "after", "expect", "crashes"),
]


@pytest.mark.parametrize("word", WORDS)
def test_a_domain_keeps_its_own_use_of_a_new_word(word):
    plain = f"""
    type {word} = {{one, two}}
    fluent {word} = 1
    action {word} {{ {word} := {word} + 1 }}
    action show(k: int)
    proc main {{
      {word}
      {word} := sum x: {word} of {word} - 1
      if one in {word} {{ {word}; show({word}) }}
    }}"""
    assert outcome(rehearse("main", domain=plain)) == f"{word} {word} show(3) FINAL"
    called = f"""
    fluent {word}(a: int, b: int) = 0
    action show(k: int)
    proc {word}(k: int) {{ {word} (k, (k + 1)) := 7; show({word}(k, k + 1)) }}
    proc main {{ {word}(1); {word} (2) }}"""
    assert outcome(rehearse("main", domain=called)) == "show(7) show(7) FINAL"
    symbol = f"type t = {{{word}, other}}\nfluent f = {word}\naction use(x: t)"
    assert outcome(rehearse(f"test f = {word}; use({word})", domain=symbol)) == f"use({word}) FINAL"


def test_a_refused_event_names_the_item_that_is_wrong():
    rehearsal = rehearse(
        extra="event order(ks: list of int) { requires forall k in ks holds k > n }"
    )
    with pytest.raises(GologError, match=r"requires -4 > n$"):
        rehearsal.event("order([2, -4])")

"""The page on a run with data, plans, hand-overs and an operator, in Chromium."""

import pytest
from viewer_helpers import EXAMPLES, MARKUP

from golog_executive.language.values import Text, show_value
from golog_executive.runtime import events
from golog_executive.runtime.journal import RecordedRehearsal
from golog_executive.runtime.loading import load_domain, parse_domain
from golog_executive.viewer.recording import Recording

pytestmark = pytest.mark.slow

DOMAIN = """
type thing = record { name: string, at: pose }
fluent seen: list of thing = []
fluent best: thing or none = none
fluent lit = false
fluent motto = ""
durative reach(p: pose) { takes 4 s }
durative light { takes 3 s; on success { lit := true } }
event detected(things: list of thing) { seen := things; best := things[0] }
proc collect: list of string {
  retry 2 { reach(seen[0].at) }
  achieve lit
  return [t.name for t in seen]
}
"""
ODD_NAME = f"a, b] {MARKUP} 0.123456789"


def record_data(journal):
    names = [ODD_NAME, *(f"cup {number}" for number in range(1, 300))]
    things = (
        f'thing({show_value(Text(n))}, pose(1 / 3, {i}, 0, "camera"))' for i, n in enumerate(names)
    )
    with RecordedRehearsal(journal, parse_domain(DOMAIN)) as day:
        day.event(f"detected([{', '.join(things)}])")
        day.add("collect")
        day.run(2)
        day.end("reach", "failed", message="too far")
        day.run(2)
        day.handle(events.Suspend(1, "wet floor"))
        day.run(3)
        day.handle(events.Believe(f'motto := "{"x" * 5000}"'))
        day.handle(events.SetPriority(1, 7))
        day.run(2)
        day.handle(events.Continue(1))
        day.run()
    return journal


def show_end(page, serve, journal):
    recording = Recording(journal)
    page.open(serve(recording.board, moment=recording.moment).url)
    page.find("#slider").send_keys("\ue010")
    page.expect("#log", "finished")


def test_long_values_take_one_line_and_open_in_full(page, serve, tmp_path):
    show_end(page, serve, record_data(tmp_path / "data.journal"))
    page.expect("#beliefs", "seen 300 items≈ [thing(")
    heights = "return [...document.querySelectorAll(arguments[0])].map((e) => e.offsetHeight)"
    assert max(page.run(heights, "#beliefs > div, #log button, #tasks li, .track > *")) < 70
    assert page.run("return document.documentElement.scrollWidth <= innerWidth")
    page.click("#beliefs summary")
    lines = page.until(lambda: page.texts("#beliefs pre span"))
    assert len(lines) == 300
    assert (
        lines[0] == f'thing({show_value(Text(ODD_NAME))}, pose(0.3333333333333333, 0, 0, "camera"))'
    )
    assert "reach(pose(0.33333, 0, 0" in page.text("#log")

    page.click("#open-records")
    page.expect("#ended", "1 collect 7 finished 5.0 s 11.0 s 300 items")
    page.expect("#figures", "reach 3 1 1 50.0% 4.0 s 4.0 s 4.0 s 4 s")
    assert page.driver.title != "ran"


def test_retries_plans_results_and_the_operator_are_on_the_timeline(page, serve, tmp_path):
    show_end(page, serve, record_data(tmp_path / "data.journal"))
    marks = page.text(".mark")
    for said in (
        "tries again",
        "OPERATOR: priority 7",
        "OPERATOR: continue",
        "for `lit`: light",
        "returns [",
    ):
        assert said in marks
    assert page.text(".bar.held") == "OPERATOR: suspend: wet floor (4.0 s)"
    assert page.text(".event.steered").startswith("OPERATOR: believe motto")
    assert "priority 7" in page.text("#lanes .label")
    page.click(".mark.result")
    page.expect("#why-text", '"cup 299"]')
    assert page.texts("#files button") == ["the domain", "the task"]


def test_a_planned_hand_over_says_why(page, serve, tmp_path):
    domain = load_domain(EXAMPLES / "cup_and_door_plain.golog")
    with RecordedRehearsal(tmp_path / "plain.journal", domain) as day:
        day.add("main")
        day.run_until("drive_to(kitchen)")
        day.event("doorbell")
        day.run()
    show_end(page, serve, tmp_path / "plain.journal")
    page.expect(".mark.postpone", "makes room by")
    page.click(".bar.postpone[title^=put_down]")
    page.expect("#why-text", "to make room for it, because")

"""Recorded runs on the page, in Chromium."""

import signal
import subprocess
import sys

import pytest
from viewer_helpers import EXAMPLES, MARKUP, record_cup_and_door

from golog_executive.cli.main import main
from golog_executive.runtime.journal import RecordedRehearsal
from golog_executive.runtime.loading import load_domain
from golog_executive.viewer.recording import Recording

HOME, END, RIGHT = "\ue011", "\ue010", "\ue014"


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.journal"


@pytest.fixture
def show(serve, page, journal):
    def show_journal():
        recording = Recording(journal)
        page.open(serve(recording.board, moment=recording.moment).url)
        page.find(".bar")

    return show_journal


def actions(page, look):
    return [label.partition(" starts")[0] for label in page.texts(f".bar.{look}")]


def box(page, selector, index=0):
    script = "return document.querySelectorAll(arguments[0])[arguments[1]].getBoundingClientRect()"
    return page.run(script, selector, index)


def test_the_command_shows_the_hand_over_and_why(page, journal):
    record_cup_and_door(journal)
    command = [sys.executable, "-m", "golog_executive", "replay", journal, "--view", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            page.open(process.stdout.readline().split()[-1])
            page.expect("#lanes .label", "Events tidy task 1 · priority 0 answer_door task 2")
            assert actions(page, "cancelled") == ["drive_to(kitchen)"]
            assert actions(page, "postpone")[1:] == ["put_down"]
            assert actions(page, "keep")[1:] == ["detect_cup", "grasp"]
            bell, postponing = box(page, ".event-line"), box(page, ".bar.postpone")
            assert bell["left"] == pytest.approx(postponing["left"], abs=1)
            assert page.texts(".command") == []

            page.click(".bar.postpone[title^=put_down]")
            page.expect("#why", "postpone the promise hand_used, which is needed by task 2")
            page.expect("#code .current", "put_down; left_on := s")
            page.expect("#tasks", "tidy interrupted priority 0 postponing hand_used: put_down")
            page.expect("#promises", "hand_used is held by task 1 (tidy)")
            page.expect("#beliefs", "holding true")
            page.click(".bar[title^=open_door]")
            page.expect("#why", "by the event doorbell")
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


def test_the_slider_moves_through_the_run(show, page, journal):
    record_cup_and_door(journal)
    show()
    page.find("#slider").send_keys(END)
    page.expect("#beliefs", "cups_in_dishwasher 3")
    assert page.texts("#tasks li") == []
    page.find("#slider").send_keys(HOME)
    page.expect("#beliefs", "cups_in_dishwasher 0")
    page.find("#slider").send_keys(RIGHT)
    page.expect("#log button:first-child", "drive_to(table) succeeded")
    page.find("#speed").send_keys("6")
    page.click("#play")
    page.expect("#log button:first-child", "task 1 finished")
    page.expect("#play", "Play")
    page.find("#filter").send_keys("DISH")
    page.until(lambda: page.texts("#beliefs div") == ["cups_in_dishwasher 3"])


def test_zooming_and_dragging(show, page, journal):
    record_cup_and_door(journal)
    show()
    everything, last = page.texts(".bar"), page.texts(".bar[title^=put_in]")[-1]
    page.click("#zoom-in")
    page.until(lambda: last not in page.texts(".bar"))
    from selenium.webdriver import ActionChains

    for _ in range(2):
        drag = ActionChains(page.driver, duration=0)
        drag.drag_and_drop_by_offset(page.find("#lanes"), -650, 0).perform()
    page.until(lambda: last in page.texts(".bar"))
    assert everything[0] not in page.texts(".bar")
    page.click("#zoom-reset")
    page.until(lambda: page.texts(".bar") == everything)


def test_a_recovery_that_takes_no_time_is_shown_in_order(show, page, journal):
    files = [EXAMPLES / "blocks.golog", "--events", EXAMPLES / "blocks.events"]
    assert main(["run", *map(str, files), "--journal", str(journal)]) == 0
    show()
    assert actions(page, "recovery") == [f"moveToTable({b})" for b in ("r2", "r2", "r1", "a1")]
    assert box(page, ".bar.recovery")["width"] > 50
    page.click(".bar.recovery")
    page.expect("#why", "as a recovery, for the goal")


def test_maintenance_lies_beside_the_action_it_serves(show, page, journal):
    assert main(["run", str(EXAMPLES / "maintenance.golog"), "--journal", str(journal)]) == 0
    show()
    assert actions(page, "maintenance") == ["calibrate", "viscan", "viscan"]
    scan, drive = box(page, ".bar.maintenance", 1), box(page, ".bar.task")
    assert (scan["left"], scan["right"]) == (drive["left"], drive["right"])
    assert scan["bottom"] <= drive["top"] or drive["bottom"] <= scan["top"]
    page.click(".bar.maintenance")
    page.expect("#why", "for the constraint goto(_) after calibrate")


def test_users_text_stays_text(show, page, journal, tmp_path):
    (tmp_path / "<b>.golog").write_text(
        f'# {MARKUP}\nfluent said = "<b>x</b>"\nevent heard {{ }}\ndurative work {{ }}\n'
    )
    with RecordedRehearsal(journal, load_domain(tmp_path / "<b>.golog")) as rehearsal:
        rehearsal.add(f"work # {MARKUP}", name=MARKUP)
        rehearsal.run_until("work")
        rehearsal.end("work", "failed", message=MARKUP)
        rehearsal.run()
    show()
    for selector in ("#tasks", "#lanes .label", "#why-title", "#why-text", "#log", "#code"):
        page.expect(selector, MARKUP)
    page.click("#files button")
    page.expect("#code", "<b>x</b>")
    assert page.texts("#beliefs div") == ['said "<b>x</b>"']
    assert page.run("return document.querySelectorAll('main :is(img, script)').length") == 0
    assert page.driver.title == "run.journal · golog"


def test_tasks_side_by_side_sleep_triggers_and_deadlines(show, page, journal):
    command = ["run", EXAMPLES / "butler.golog", "--events", EXAMPLES / "butler.events"]
    assert main([*map(str, command), "--until", "420", "--journal", str(journal)]) == 1
    show()
    assert "serve(tea,table) task 3 · priority 5" in page.texts("#lanes .label")
    assert page.text(".bar.sleep").startswith("sleeps")
    assert "! every 5 min" in page.text(".event.trigger")
    assert "has missed its deadline" in page.text(".mark.failed")

    def look_at(selector):
        page.run("document.querySelector(arguments[0]).click()", selector)

    look_at(".bar[title*=Right]")
    page.expect("#tasks", "running priority 5 drive_to(kitchen); has base; has a deadline of 240 s")
    page.expect("#tasks", 'running priority 5 say("Right away."); has voice')
    page.expect("#why", "by an add of task 3")
    look_at(".bar.sleep")
    page.expect("#tasks", "serve(tea,table) sleeping")
    look_at(".bar.postpone")
    page.expect("#promises", "carrying(cake) is held by task 7")
    look_at(".bar[title*=sorry]")
    page.expect("#why", "task 7 missed its deadline")
    lanes, bar = box(page, "#lanes"), box(page, ".bar[title*=sorry]")
    assert box(page, ".lane.events")["bottom"] < bar["top"] < bar["bottom"] < lanes["bottom"]

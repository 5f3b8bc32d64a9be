"""A plan of `achieve` on the page, in Chromium."""

from viewer_helpers import EXAMPLES

from golog_executive.cli.main import main
from golog_executive.viewer.recording import Recording


def test_the_plan_is_marked_and_its_actions_point_at_the_statement(serve, page, tmp_path):
    journal = tmp_path / "run.journal"
    assert main(["run", str(EXAMPLES / "household.golog"), "--journal", str(journal)]) == 0
    recording = Recording(journal)
    page.open(serve(recording.board, moment=recording.moment).url)
    page.find(".mark.calm[title*='plans 27 actions']")
    assert len(page.texts(".bar.task")) == 27
    page.click(".bar.task")
    page.expect("#code .current", "achieve meal_served and waste_gone")

"""A plan of `achieve` survives a crash."""

from journal_helpers import only, settle

from golog_executive.resources import shared_file
from golog_executive.runtime import events
from golog_executive.runtime.loading import load_domain
from golog_executive.tasks.commands import StartAction, Trace
from golog_executive.tasks.task import Outcome


def test_a_crash_during_each_action_loses_neither_the_plan_nor_a_step(journal):
    executive = journal.open(load_domain(shared_file("examples/household.golog")))
    executive.handle(
        events.AddTask("search { achieve lies_on(bread0) = desk }; achieve meal_served")
    )
    commands, done = settle(executive), []
    while starts := only(StartAction, commands):
        (start,) = starts
        program = executive.scheduler.tasks.by_id[1].program
        executive = journal.crash()
        assert executive.left_running == (start,)
        assert executive.scheduler.tasks.by_id[1].program[0].__class__ is program[0].__class__
        settle(executive)
        # Every other action turns out to have succeeded meanwhile.
        if len(done) % 2:
            executive.handle(events.ActionEnded(start.attempt, Outcome.CANCELLED))
            executive.handle(events.Resume())
            (again,) = only(StartAction, settle(executive))
            assert again.call == start.call
            executive.handle(events.ActionEnded(again.attempt))
        else:
            executive.handle(events.ActionEnded(start.attempt))
            executive.handle(events.Resume())
        done.append(str(start.call))
        commands = settle(executive)
        plans = [each for each in only(Trace, commands) if each.kind == "planned"]
        assert len(plans) == (len(done) == 5)
    assert executive.query("meal_served")
    assert not executive.tasks()
    assert len(done) == 5 + 12


def test_a_crash_while_it_plans_only_costs_the_thought(journal):
    executive = journal.open(load_domain(shared_file("examples/household.golog")))
    executive.handle(events.AddTask("main"))
    for _ in range(10):
        assert executive.advance()
    executive.commit()
    executive = journal.crash()
    executive.handle(events.Resume())
    (plan,) = [each for each in only(Trace, settle(executive)) if each.kind == "planned"]
    assert plan.detail.startswith("27 actions")

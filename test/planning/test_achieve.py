"""What `achieve` plans, and what it says when it cannot."""

import pytest
from planning_helpers import (
    CARRY,
    FLAT,
    HOUSE,
    ended_well,
    failure,
    finished,
    gripper,
    started,
    told,
)

from golog_executive.errors import GologError
from golog_executive.planning.problem import Problem


def test_the_household_gets_a_shortest_plan():
    house = finished(HOUSE, "main")
    assert house.query("meal_served and waste_gone")
    assert len(house.actions) == 27
    (plan,) = told(house, "planned")
    assert plan.startswith("27 actions in 87 s for `meal_served and waste_gone`: ")


def test_both_hands_carry():
    assert len(finished(gripper(20), "main").actions) == 59


def test_a_goal_that_holds_needs_no_step():
    flat = finished(FLAT, "achieve cup = kitchen; say")
    assert flat.actions == ["say"]
    assert not told(flat, "planned")


def test_the_goal_may_have_variables():
    flat = finished(FLAT, "for r: {lab, hall} { achieve cup = r }")
    assert flat.actions == [*CARRY, "take", "go(hall)", "put"]


@pytest.mark.parametrize(("seconds", "plan"), [(9, ["fly"]), (11, ["step"] * 10)])
def test_it_prefers_the_least_time_to_the_fewest_actions(seconds, plan):
    domain = f"""
    fluent n = 0
    durative fly {{ takes {seconds} s; on success {{ n := 10 }} }}
    durative step {{ takes 1 s; on success {{ n := n + 1 }} }}
    """
    assert finished(domain, "achieve n = 10").actions == plan


def test_times_may_depend_on_the_state():
    domain = """
    fluent at: 0..9 = 4
    fluent seen(p: 0..9) = false
    durative go(p: 0..9) { takes abs(p - at) s; on success { at := p; seen(p) := true } }
    """
    tour = finished(domain, "achieve seen(9) and seen(2) and seen(7) and seen(3) and seen(5)")
    assert tour.now == 9


def test_a_counter_can_go_far():
    domain = """
    fluent n = 0
    action up { n := n + 1 }
    action down { n := n - 1 }
    """
    assert finished(domain, "achieve n = 150").actions == ["up"] * 150


def test_it_charges_a_battery_that_it_cannot_ground():
    domain = """
    type room = 0..9
    type parcel = 1..8
    fluent at: room = 0
    fluent battery = 0.5
    fluent lies(p: parcel): room or none = { 1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 6: 6, 7: 7, 8: 8 }
    durative go(r: room) {
      requires battery >= abs(r - at) * 0.04
      takes 3 * abs(r - at) s
      on success { at := r; battery := battery - abs(r - at) * 0.04 }
    }
    durative charge { requires at = 0; takes 20 s; on success { battery := 1.0 } }
    durative take(p: parcel) {
      requires lies(p) = at and forall q: parcel holds lies(q) != none
      on success { lies(p) := none }
    }
    durative put(p: parcel) { requires lies(p) = none; on success { lies(p) := at } }
    """
    robot = finished(domain, "achieve forall p: parcel holds lies(p) = 9")
    assert ended_well(robot)
    # Without a battery it would drive past 65 rooms, which takes three charges.
    assert 3 <= robot.actions.count("charge") <= 6


def test_a_parameter_of_an_infinite_type_gets_the_values_that_are_known():
    domain = """
    fluent waiting(order: int) = { 17: true, 4: true }
    fluent shown = ""
    action serve(order: int) { requires waiting(order); waiting(order) := false }
    action show(text: string) { shown := text }
    """
    shop = finished(domain, 'achieve shown = "closed" and not exists n: int where waiting(n)')
    assert sorted(shop.actions) == ["serve(17)", "serve(4)", 'show("closed")']
    domain = "fluent n = 0\naction double(k: int) { n := 2 * k }"
    assert failure(finished(domain, "achieve n = 5 or n = 7 * 100 + 1")).endswith(
        "with the arguments that were tried for `double`"
    )


@pytest.mark.parametrize(
    ("goal", "reason"),
    [
        ("said and open(attic)", "nothing can bring about `open(attic)`"),
        (
            "said and cup = attic",
            "nothing can bring about `cup = attic`; go(attic) needs `open(attic)`",
        ),
        ("at = lab and at = hall", "`at = lab` and `at = hall` cannot hold together"),
        (
            "forall r: room holds open(r) and noise < 1",
            "nothing can bring about `open(attic)`",
        ),
    ],
)
def test_an_impossible_goal_is_named(goal, reason):
    flat = finished(FLAT, f"achieve {goal}")
    hint = "; the event `shut` changes `open`, but a plan does not wait" * ("attic" in reason)
    assert failure(flat) == f"`{goal}` is impossible: {reason}{hint}"
    assert not flat.actions


@pytest.mark.parametrize(
    ("goal", "hint"),
    [
        ("noise > 1", "`listen` senses `noise`, but a plan does not look first"),
        ("now > 5", "a plan does not wait, so `test` that first"),
    ],
)
def test_it_says_what_would_change_that_which_no_action_does(goal, hint):
    flat = finished(FLAT + "durative listen { senses noise }", f"achieve {goal}")
    assert failure(flat).endswith(f"nothing can bring about `{goal}`; {hint}")


def test_it_names_what_stands_in_the_way():
    locked = HOUSE.replace(
        "requires at = l and shut(l)", "requires l != fridge and at = l and shut(l)"
    )
    assert failure(finished(locked, "main")).endswith(
        "nothing can bring about `lies_on(butter0) = table`; open(fridge) needs `fridge != fridge`"
    )
    dark = HOUSE.replace("at = l and shut(l)", "at = l and shut(l) and (l != pantry or lit)")
    dark += "fluent lit = false\naction dim { lit := false }"
    assert failure(finished(dark, "main")).endswith(
        "nothing can bring about `lies_on(bread0) = table`; "
        "`lit` would help, but is out of reach too"
    )


def test_parts_that_clash_are_found_among_more_states_than_can_be_tried():
    domain = gripper(20, "on(3) = far and on(1) = left and on(2) = left")
    assert failure(finished(domain, "main")).endswith(
        "is impossible: `on(1) = left` and `on(2) = left` cannot hold together"
    )


def test_a_spent_budget_is_not_called_impossible(monkeypatch):
    defaults = tuple({**Problem._field_defaults, "budget": 100_000}.values())
    monkeypatch.setattr(Problem.__new__, "__defaults__", defaults)
    domain = "fluent n = 0\naction up { n := n + 2 }"
    cause = failure(finished(domain, "achieve n = 5"))
    assert cause.startswith("found no plan for `n = 5`: the planner's budget was spent after ")
    assert cause.endswith("on the way to `n = 5`")


def test_try_catches_the_failure():
    flat = finished(FLAT, "try { achieve at = attic } catch { say }")
    assert flat.actions == ["say"]
    assert ended_well(flat)


def test_planning_is_sliced_and_slices_change_nothing():
    house, slices = started(HOUSE, "main"), 0
    while not house.actions:
        house.settle()
        house.query("hand_free")
        slices += 1
    house.run()
    assert slices > 20
    assert house.actions == finished(HOUSE, "main").actions


def test_an_unknown_planner_is_refused(monkeypatch):
    monkeypatch.setenv("GOLOG_PLANNER", "lama")
    with pytest.raises(GologError, match="`built-in` or `fast-downward`, not `lama`"):
        started(HOUSE)


def test_a_place_with_the_name_of_an_action_makes_nothing_else_relevant():
    domain = """
    type place = {home, dock}
    fluent at: place = home
    fluent dockings = 0
    action go(p: place) { requires p != dock or at = home; at := p }
    action dock { dockings := dockings + 1 }
    """
    rehearsal = finished(domain, "achieve at = dock and at = home")
    assert "is impossible" in failure(rehearsal)
    compiler = rehearsal.executive.domain.compiler
    assert list(compiler.catalogue.means([compiler.theory.fluents["at"].slot]).schemas) == ["go"]

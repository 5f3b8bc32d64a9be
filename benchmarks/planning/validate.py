"""Checks a plan from `golog run --actions` with the validator of unified-planning.

    python validate.py DOMAIN.pddl PROBLEM.pddl < PLAN

Where the PDDL action has further parameters, they get the first values that make it applicable.
"""

import re
import sys
from itertools import product
from pathlib import Path

from unified_planning.engines import SequentialPlanValidator, UPSequentialSimulator
from unified_planning.io import PDDLReader
from unified_planning.plans import ActionInstance, SequentialPlan
from unified_planning.shortcuts import get_environment


def plain(name):
    return name.lower().replace("-", "_").rstrip("_")


def repaired(domain):
    """Two slips in the competitions' files, which planners pass over and this reader does not."""
    return re.sub(r"(\w)\?", r"\1 ?", domain.replace("(in ?obj ?obj)", "(in ?obj ?other)"))


def main():
    get_environment().error_used_name = False
    domain, task = (Path(path).read_text() for path in sys.argv[1:])
    problem = PDDLReader().parse_problem_string(repaired(domain), task)
    actions = {plain(each.name): each for each in problem.actions}
    objects = {plain(each.name): each for each in problem.all_objects}
    simulator = UPSequentialSimulator(problem)
    state, steps = simulator.get_initial_state(), []
    for line in sys.stdin.read().split()[:-1]:
        name, *arguments = map(plain, re.findall(r"\w+", line))
        action, given = actions[name], [objects[each] for each in arguments]
        further = [list(problem.objects(each.type)) for each in action.parameters[len(given) :]]
        tries = [ActionInstance(action, [*given, *more]) for more in product(*further)]
        if further:
            tries = [each for each in tries if simulator.is_applicable(state, each)] or tries
        state = simulator.apply(state, tries[0]) or state
        steps.append(tries[0])
    print(SequentialPlanValidator().validate(problem, SequentialPlan(steps)).status.name.lower())


if __name__ == "__main__":
    main()

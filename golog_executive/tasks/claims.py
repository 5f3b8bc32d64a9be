"""Claims: the resources and promises that a task may use. Tasks run at once unless they collide."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

from golog_executive.language.values import show_value
from golog_executive.programs.lookahead import may_perform
from golog_executive.programs.steps import Program
from golog_executive.situation.state import UNKNOWN, ActionCall, Pattern
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.task import Task

Claim: TypeAlias = frozenset[Pattern]

_ALL = Pattern("*")
EVERYTHING: Claim = frozenset({_ALL})
# Keeps a promise apart from a resource of the same name.
_PROMISE = "promise "


@lru_cache(maxsize=4096)
def collide(one: Claim, other: Claim) -> bool:
    if _ALL in one or _ALL in other:
        return bool(one and other)
    return any(mine.overlaps(theirs) for mine in one for theirs in other)


def common(mine: Claim, theirs: Claim) -> Claim:
    """The part of one claim that collides with another."""
    if _ALL in mine:
        return theirs
    return frozenset(each for each in mine if collide(frozenset({each}), theirs))


def of_promises(instances: Iterable[Pattern]) -> Claim:
    return frozenset(Pattern(_PROMISE + name, fixed) for name, fixed in instances)


class Claims:
    """Without a `resource`, each task claims everything: one has the robot at a time."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self.shared = bool(domain.theory.resources)
        self._of_actions = lru_cache(maxsize=4096)(self._work_out)

    def of_task(self, task: Task, owned: Iterable[ActionCall] = ()) -> Claim:
        """What its remaining program may use, with its keeps and its maintenance."""
        if not self.shared:
            return EVERYTHING
        promises, commitments = self._domain.promises, task.commitments
        actions = {Pattern.of(activity.call) for activity in task.activities}
        demands = [each.demand for each in commitments.open]
        for demand in (*demands, *(debt.demand for debt in commitments.debts)):
            actions.update(demand.rule.may_start(demand.env))
        instances = [*owned, *task.wants, *(instance for instance, _ in task.keeps)]
        instances += [task.job.promise] if task.job else []
        claim = self.of_program(promises.with_keeps(task.program, task.keeps)) | task.contested
        return (
            claim | self._of_actions(frozenset(actions)) | of_promises(map(Pattern.of, instances))
        )

    def of_program(self, program: Program) -> Claim:
        return self._of_actions(may_perform(program)) if self.shared else EVERYTHING

    def of_action(self, action: Pattern) -> Claim:
        """The resources of the action itself."""
        declared = self._domain.theory.actions[action.name]
        if declared.uses:
            return frozenset(declared.uses(action.known_arguments()))
        return EVERYTHING if declared.kind == "durative" else frozenset()

    def _work_out(self, actions: frozenset[Pattern]) -> Claim:
        promises, rules = self._domain.promises, self._domain.rules
        everything = {
            *actions,
            *(added for each in actions for added in rules.maintenance_for(each)),
        }
        touched = promises.asserted_by(actions) | promises.retracted_by(actions)
        return of_promises(touched).union(*map(self.of_action, everything))

    def in_words(self, claim: Claim) -> str:
        """Its resources, as in `base, arm(left)`."""
        if _ALL in claim:
            return "everything"
        return ", ".join(sorted({self._name(p) for p in claim if not p.name.startswith(_PROMISE)}))

    def _name(self, resource: Pattern) -> str:
        if not resource.fixed:
            return resource.name
        known = dict(resource.fixed)
        values = (
            known.get(i, UNKNOWN) for i in range(self._domain.theory.resources[resource.name])
        )
        return (
            f"{resource.name}({','.join('_' if v is UNKNOWN else show_value(v) for v in values)})"
        )

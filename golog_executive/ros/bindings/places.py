"""Poses by name: those of the bindings file, and those of the domain's `place_fluent`."""

from collections.abc import Callable, Iterator, Mapping

from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.language.values import Value
from golog_executive.ros.bindings.plain_values import domain_value
from golog_executive.runtime.events import Reading
from golog_executive.situation.state import State
from golog_executive.situation.theory import Fluent
from golog_executive.yaml_files import choices

_MOST_CHOICES = 50


class Places:
    def __init__(
        self, frame: str, listed: Mapping[str, Pose], fluent: Fluent | None, initial: State
    ) -> None:
        self.frame, self.fluent, self._listed, self._initial = frame, fluent, listed, initial
        # The node replaces this.
        self.beliefs: Callable[[], State] = lambda: initial

    def find(self, name: str) -> Pose:
        pose: Pose | None = self._listed.get(name)
        if self.fluent and (key := self._key(self.fluent, name)):
            pose = self.fluent.read(self.beliefs(), key)
        if pose is None:
            known = [*self.all()][:_MOST_CHOICES]
            raise GologError(f"'{name}' is not in `places`; {choices(name, known)}")
        return pose._replace(frame=pose.frame or self.frame)

    def all(self) -> dict[str, Pose]:
        if self.fluent is None:
            return dict(self._listed)
        poses = {n: pose for n, pose in self._listed.items() if not self._key(self.fluent, n)}
        for (name,), pose in self.beliefs()[self.fluent.slot].items():
            if pose is not None:
                poses[str(name)] = pose._replace(frame=pose.frame or self.frame)
        return poses

    def reading(self, name: str, pose: Pose | None) -> Reading:
        """What adds, moves or removes a place."""
        if self.fluent is None:
            raise GologError(
                "the places are fixed; declare `fluent spot(name: string): pose or none = none` "
                "in the domain, and write `place_fluent: spot` in the bindings"
            )
        if not name:
            raise GologError("a place needs a name")
        key = (domain_value(name, self.fluent.parameters[0]),)
        pose = pose and pose._replace(frame=pose.frame or self.frame, stamp=0)
        return Reading(self.fluent.name, key, self.fluent.admit(key, pose))

    def news(self, earlier: "Places | None" = None) -> tuple[list[Reading], list[str]]:
        """The file's places that are yet to be believed, and those believed to be elsewhere.

        After a reload, an edit of the file counts.
        """
        readings, moved = [], []
        for name, believed, initial in self._beliefs_of_listed():
            is_edited = earlier is not None and earlier._listed.get(name) != self._listed[name]
            if is_edited or (believed == initial and earlier is None):
                readings.append(self.reading(name, self._listed[name]))
            elif believed != self._listed[name] and earlier is None:
                moved.append(name)
        return readings, moved

    def _beliefs_of_listed(self) -> Iterator[tuple[str, Value, Value]]:
        for name in self._listed:
            if self.fluent and (key := self._key(self.fluent, name)):
                read = self.fluent.read
                yield name, read(self.beliefs(), key), read(self._initial, key)

    @staticmethod
    def _key(fluent: Fluent, name: str) -> tuple[Value, ...]:
        """Empty if the fluent cannot hold a place of that name."""
        value = domain_value(name, fluent.parameters[0])
        return (value,) if value in fluent.parameters[0] else ()

"""Checks a bindings file against the domain and the installed interfaces, and compiles it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from golog_executive.errors import GologError
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.expressions import Scope
from golog_executive.ros.bindings.feeds import Feed, compile_feed
from golog_executive.ros.bindings.fields import BOOL, find_interface, has_field, message_type
from golog_executive.ros.bindings.files import BindingsFiles
from golog_executive.ros.bindings.functions import find_function
from golog_executive.ros.bindings.model import (
    Answer,
    Bindings,
    Input,
    Limits,
    PythonBinding,
    RosBinding,
)
from golog_executive.ros.bindings.names import binding_warnings, kind_of, read_bindings
from golog_executive.ros.bindings.parameters import Parameters
from golog_executive.ros.bindings.reading import fluent_value
from golog_executive.ros.bindings.surroundings import load_places, load_transforms
from golog_executive.ros.bindings.targets import compile_targets
from golog_executive.ros.bindings.templates import Fill, Templates
from golog_executive.ros.bindings.writing import Writer
from golog_executive.situation.theory import Action
from golog_executive.tasks.domain import Domain

Compiled = TypeVar("Compiled")

# A service cannot say that it has forgotten a request, so it must not be waited for without end.
_SERVICE_TIMEOUT = 60.0
# By kind of binding: the kind of interface, the key of what is sent, and its two classes.
_PARTS = {
    "action": ("action", "goal", "Goal", "Result"),
    "service": ("srv", "request", "Request", "Response"),
    "topic": ("msg", "message", "", ""),
}


def load_bindings(path: Path | None, domain: Domain) -> Bindings:
    """Raises one GologError that has the first mistake of each binding."""
    files = read_bindings(path, domain.theory)
    loader, problems = _Loader(files, domain), []

    def each(key: str, compile_one: Callable[[str, Entry], Compiled]) -> dict[str, Compiled]:
        compiled = {}
        for name, entry in files.section(key).items():
            try:
                compiled[name] = compile_one(name, entry)
            except GologError as error:
                problems.append(str(error))
        return compiled

    bindings = Bindings(
        each("actions", loader.action),
        [*each("topics", loader.topic).values()],
        [*each("services", loader.service).values()],
        [*each("plugins", lambda name, at: find_function(at._replace(value=name))).values()],
        binding_warnings(files, domain.theory),
        loader.places,
        loader.transforms,
    )
    if problems:
        raise GologError("\n".join(problems))
    return bindings


class _Loader:
    def __init__(self, files: BindingsFiles, domain: Domain) -> None:
        self._domain = domain
        self._defaults = {key: entry.value for key, entry in files.section("defaults").items()}
        self.places = load_places(files, domain.theory)
        self.transforms = load_transforms(files, domain, self.places.frame)

    def topic(self, name: str, entry: Entry) -> Input:
        interface = _interface(entry, "msg")
        feed = self._feed(entry, self._scope(entry, interface, Parameters()))
        return Input(name, interface, feed, bool(entry.at("latched").value))

    def service(self, name: str, entry: Entry) -> Input:
        interface = _interface(entry, "srv")
        feed = self._feed(entry, self._scope(entry, interface.Request, Parameters()))
        return Input(name, interface, feed, False)

    def action(self, name: str, entry: Entry) -> RosBinding | PythonBinding:
        action, kind = self._domain.theory.actions[name], kind_of(entry)
        given: dict[str, Any] = {"timeout": _SERVICE_TIMEOUT} if kind == "service" else {}
        given |= self._defaults | entry.value
        limits = Limits(**{key: given[key] for key in Limits._fields if key in given})
        if kind == "python":
            return PythonBinding(find_function(entry.at(kind)), limits)
        interface_kind, key, sent, answered = _PARTS[kind]
        interface = _interface(entry, interface_kind)
        parameters, feedback = _parameters(action), Feed()
        if kind == "action":
            scope = self._scope(entry, interface.Feedback, parameters)
            feedback = self._feed(entry.at("feedback"), scope)
        self.transforms.is_needed |= "send_in" in entry.value
        return RosBinding(
            kind=kind,
            name=entry.value[kind],
            targets=compile_targets(entry.at(kind), parameters),
            interface=interface,
            fill=self._fill(entry, key, getattr(interface, sent, interface), parameters),
            limits=limits,
            answer=self._answer(entry, getattr(interface, answered), action) if sent else Answer(),
            feedback=feedback,
            latched=entry.value.get("latched", False),
            needs_subscriber=entry.value.get("needs_subscriber", not entry.value.get("latched")),
            patience=self.transforms.timeout if "send_in" in entry.value else 0.0,
        )

    def _fill(self, entry: Entry, key: str, message: Any, parameters: Parameters) -> Fill:
        template, fields = entry.at(key), message.get_fields_and_field_types()
        if key not in entry.value and _is_skill(message):
            template = template._replace(value={"arguments": "$*"})
        elif key not in entry.value and fields and (parameters.types or "pose" in fields):
            raise entry.error(
                f"the key '{key}' is missing; its fields are {', '.join(fields)}, "
                f"and `{key}: {{}}` leaves them empty"
            )
        templates = Templates(parameters, Writer(self.places, self.transforms), self._domain)
        return templates.compile(template, message_type(message), entry.at("send_in"))

    def _answer(self, entry: Entry, message: Any, action: Action) -> Answer:
        scope = self._scope(entry, message, _parameters(action))
        success, senses = entry.at("success"), entry.at("senses")
        if success.value is None and has_field(message, "success", BOOL):
            success = success._replace(value="success")
        if senses.value is None and len(action.senses) == 1 and _is_skill(message):
            senses = senses._replace(value="value")
        if len(senses.elements()) != len(action.senses):
            sensed = ", ".join(fluent.name for fluent, _ in action.senses) or "nothing"
            raise senses.error(f"`{action.name}` senses {sensed}; give one value for each")
        return Answer(
            scope.requirement(success),
            scope.requirement(entry.at("success_if_aborted")),
            [
                fluent_value(scope, each, fluent.type, of_result=True)
                for each, (fluent, _) in zip(senses.elements(), action.senses, strict=True)
            ],
            compile_feed(entry.at("result"), scope, self._domain, of_result=True),
        )

    def _feed(self, entry: Entry, scope: Scope) -> Feed:
        return compile_feed(entry, scope, self._domain)

    def _scope(self, binding: Entry, message: Any, parameters: Parameters) -> Scope:
        scope, transforms = Scope(message_type(message), parameters), self.transforms
        if not (frame := binding.at("read_in").value):
            return scope
        transforms.is_needed = True
        into_frame = partial(transforms.as_of_its_stamp, frame=frame)
        return scope._replace(into_frame=into_frame, patience=transforms.timeout)


def _interface(entry: Entry, kind: str) -> Any:
    with entry.at("type").blamed():
        return find_interface(entry.value["type"], kind)


def _parameters(action: Action) -> Parameters:
    return Parameters(action.parameter_names, action.parameters)


def _is_skill(message: Any) -> bool:
    return message_type(message).name.startswith("golog_executive/Skill_")

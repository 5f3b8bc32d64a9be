"""Checks a bindings file against the domain and the installed interfaces, and compiles it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from golog_executive.errors import GologError
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.expressions import Scope
from golog_executive.ros.bindings.feeds import Feed, compile_feed, fluent_value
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
from golog_executive.ros.bindings.schema import PLACES_FILE
from golog_executive.ros.bindings.templates import Fill, Places, Templates
from golog_executive.situation.theory import Action
from golog_executive.tasks.domain import Domain
from golog_executive.yaml_files import read_yaml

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
    )
    if problems:
        raise GologError("\n".join(problems))
    return bindings


class _Loader:
    def __init__(self, files: BindingsFiles, domain: Domain) -> None:
        self._domain = domain
        self._defaults = {key: entry.value for key, entry in files.section("defaults").items()}
        poses = {}
        for places in files.given("places"):
            if isinstance(places.value, dict):
                poses.update(places.value)
                continue
            with places.blamed():
                world = read_yaml(places.file.path.parent / places.value, PLACES_FILE)
            poses.update(world.data["places"] or {})
        frames = ["map", *(each.value for each in files.given("frame"))]
        self._places = Places(frames[-1], poses)

    def topic(self, name: str, entry: Entry) -> Input:
        interface = _interface(entry, "msg")
        feed = self._feed(entry, interface, Parameters())
        return Input(name, interface, feed, bool(entry.at("latched").value))

    def service(self, name: str, entry: Entry) -> Input:
        interface = _interface(entry, "srv")
        return Input(name, interface, self._feed(entry, interface.Request, Parameters()), False)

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
            feedback = self._feed(entry.at("feedback"), interface.Feedback, parameters)
        return RosBinding(
            kind=kind,
            name=entry.value[kind],
            interface=interface,
            fill=self._fill(entry, key, getattr(interface, sent, interface), parameters),
            limits=limits,
            answer=self._answer(entry, getattr(interface, answered), action) if sent else Answer(),
            feedback=feedback,
            latched=entry.value.get("latched", False),
            needs_subscriber=entry.value.get("needs_subscriber", not entry.value.get("latched")),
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
        return Templates(parameters, self._places).compile(template, message_type(message))

    def _answer(self, entry: Entry, message: Any, action: Action) -> Answer:
        scope = Scope(message_type(message), _parameters(action))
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

    def _feed(self, entry: Entry, message: Any, parameters: Parameters) -> Feed:
        return compile_feed(entry, Scope(message_type(message), parameters), self._domain)


def _interface(entry: Entry, kind: str) -> Any:
    with entry.at("type").blamed():
        return find_interface(entry.value["type"], kind)


def _parameters(action: Action) -> Parameters:
    return Parameters(action.parameter_names, action.parameters)


def _is_skill(message: Any) -> bool:
    return message_type(message).name.startswith("golog_executive/Skill_")

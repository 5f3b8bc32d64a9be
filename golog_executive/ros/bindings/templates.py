"""Fills a goal, a request or a message from an action's arguments."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.types import ANY, Type
from golog_executive.language.values import Arguments, Items, Value, show_briefly
from golog_executive.ros.bindings.computed import compile_computed
from golog_executive.ros.bindings.entries import BindingError, Entry
from golog_executive.ros.bindings.fields import TEXT, TIMES, FieldType
from golog_executive.ros.bindings.frames import assemble
from golog_executive.ros.bindings.parameters import Parameters
from golog_executive.ros.bindings.writing import Sending, Writer, as_text, samples
from golog_executive.tasks.domain import Domain

# From the action's arguments and the node's time in seconds. Raises a GologError.
Fill = Callable[[Arguments, float], Any]
_Part = Callable[[Sending], Any]

_REFERENCE = re.compile(r"\$\$|\$\{(?P<braced>[^{}]+)\}|\$(?P<name>\w+)(?P<path>(\.\w+|\[\d+\])*)")
_ALL_ARGUMENTS, _EACH = "$*", "$each"


class Templates:
    """What can be known at once is checked at once: constants, and samples of each type."""

    def __init__(self, parameters: Parameters, writer: Writer, domain: Domain) -> None:
        self._parameters, self._writer, self._domain = parameters, writer, domain

    def compile(self, entry: Entry, target: FieldType, send_in: Entry) -> Fill:
        whole = self._part(entry, target)
        frame = None if send_in.value is None else self._part(send_in, TEXT)

        def fill(arguments: Arguments, now: float) -> Any:
            sending = Sending(arguments, now, [])
            return whole(sending._replace(frame=frame(sending)) if frame else sending)

        return fill

    def _part(self, entry: Entry, target: FieldType) -> _Part:
        written, convert = entry.value, self._writer.convert
        with entry.blamed(), self._advice_on_arguments(written):
            if isinstance(written, dict) and [key[:1] for key in written] == ["$"]:
                return self._lookup(entry, target)
            if isinstance(written, str) and "$" in written and written != _ALL_ARGUMENTS:
                return self._from_arguments(written, target)
            if target.element:
                return self._list(entry, target, target.element)
            if target.message and (written is None or isinstance(written, dict)):
                return self._message(entry, target)
            if written is None or isinstance(written, dict | list):
                raise GologError(f"this takes a single value, a {target.name}")
            if written == "now" and target.name in TIMES:
                return lambda sending: convert(sending.now, target, sending)
            self._writer.try_out(written, target)
            return lambda sending: convert(written, target, sending)

    @contextmanager
    def _advice_on_arguments(self, written: object) -> Iterator[None]:
        """Behaviour trees write `{p}`, and programs `p`."""
        try:
            yield
        except GologError as error:
            is_port = isinstance(written, dict) and [*written.values()] == [None]
            word = next(iter(written)) if isinstance(written, dict) and is_port else str(written)
            name = re.split(r"\W", word := word.strip("{} "))[0]
            if name in self._parameters.names and (is_port or not isinstance(error, BindingError)):
                raise GologError(f"for the action's argument, write ${word}") from None
            if name in self._domain.theory.fluents and isinstance(written, str):
                raise GologError(f'{error}; for the fluent, write "${{{word}}}"') from None
            raise

    def _message(self, entry: Entry, target: FieldType) -> _Part:
        parts = []
        for key, inner in entry.items():
            path, field = key.split("."), target
            with inner.blamed():
                for name in path:
                    field = field.field(name)
            parts.append((path, self._part(inner, field)))
        # `pose.header` refines `pose`, in whichever order they are written.
        parts.sort(key=lambda each: len(each[0]))

        def fill(sending: Sending) -> Any:
            mark = len(sending.loose)
            contents = [sending.content(path, part(sending), mark) for path, part in parts]
            with entry.blamed():
                return assemble(target, contents, sending.loose, self._writer.places.frame)

        return fill

    def _list(self, entry: Entry, target: FieldType, element: FieldType) -> _Part:
        if isinstance(entry.value, dict) and _EACH in entry.value:
            return self._for_each(entry, target, element)
        if entry.value == _ALL_ARGUMENTS:
            count = len(self._parameters.types)
            parts = [self._from_arguments(f"${number + 1}", element) for number in range(count)]
        elif isinstance(entry.value, list):
            parts = [self._part(each, element) for each in entry.elements()]
        else:
            raise GologError(
                f"this takes a list, or {_ALL_ARGUMENTS} for all arguments; for each item of an "
                f"argument, write {{{_EACH}: $argument, FIELD: $item}}"
            )
        target.check_length(len(parts))
        return lambda sending: [part(sending) for part in parts]

    def _for_each(self, entry: Entry, target: FieldType, element: FieldType) -> _Part:
        with entry.at(_EACH).blamed():
            read, type_ = self._value(str(entry.value[_EACH]))
            if type_.element is None:
                raise GologError(f"this is {type_}, and no list")
        names, types = self._parameters
        inner = Parameters((*names, "item"), (*types, type_.element))
        fields = {key: value for key, value in entry.value.items() if key != _EACH}
        templates = Templates(inner, self._writer, self._domain)
        part = templates._part(entry._replace(value=fields), element)

        def fill(sending: Sending) -> Any:
            if type(items := read(sending)) is not Items:
                raise entry.error(f"{show_briefly(items)} is not a list")
            target.check_length(len(items))
            return [part(sending._replace(arguments=(*sending.arguments, each))) for each in items]

        return fill

    def _lookup(self, entry: Entry, target: FieldType) -> _Part:
        ((reference, table),) = entry.items()
        read, type_ = self._value(reference)
        if not isinstance(table.value, dict):
            raise table.error("this takes a mapping from the argument's values to the field's")
        parts = {key: self._part(each, target) for key, each in table.items()}

        def chosen(value: Value) -> _Part:
            if (key := as_text(value)) not in parts:
                raise table.error(f"nothing is given for '{key}'")
            return parts[key]

        for sample in samples(type_):
            chosen(sample)
        return lambda sending: chosen(read(sending))(sending)

    def _from_arguments(self, written: str, target: FieldType) -> _Part:
        convert = self._writer.convert
        if target.kind != "text":
            read, type_ = self._value(written)
            for sample in samples(type_):
                self._writer.try_out(sample, target)
            return lambda sending: convert(read(sending), target, sending)
        pieces = {found[0]: self._piece(found) for found in _REFERENCE.finditer(written)}
        if target.bound and written.isascii() and written[1:].isalnum():
            for sample in samples(self._value(written)[1]):
                self._writer.try_out(sample, target)

        def fill(sending: Sending) -> Any:
            text = _REFERENCE.sub(lambda found: as_text(pieces[found[0]](sending)), written)
            return convert(text, target, sending)

        return fill

    def _piece(self, found: re.Match[str]) -> _Part:
        """What a `$` stands for inside a text."""
        if found["name"]:
            read, type_ = self._value(f"${found['name']}")
            if type_ is not ANY and type_.whole & {"list", "record", "pose"}:
                return self._value(found[0])[0]
            return lambda sending: as_text(read(sending)) + found["path"]
        words = re.findall(r"\w+", found["braced"] or "")
        known = {*self._parameters.names, *self._domain.theory.fluents}
        if words == [found["braced"]] or known.intersection(words):
            return self._value(found[0])[0]
        # Such as a shell's ${HOME:-/root}.
        return lambda _: "$" if found[0] == "$$" else found[0]

    def _value(self, written: str) -> tuple[_Part, Type]:
        """An argument, or an expression."""
        found = _REFERENCE.fullmatch(written)
        text = found["braced"] if found and found["braced"] else written
        is_number = text.isdigit() and text != written
        if (found and found["name"] and not found["path"]) or is_number:
            position = self._parameters.position(text.removeprefix("$"))
        elif text in self._parameters.names:
            position = self._parameters.position(text)
        else:
            compute, type_ = compile_computed(text, self._domain, self._parameters)
            places = self._writer.places
            return lambda s: compute(s.arguments, places.beliefs(), s.now), type_
        return lambda sending: sending.arguments[position], self._parameters.types[position]

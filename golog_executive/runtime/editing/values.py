"""Carries values, calls and promises over to an edited domain."""

from golog_executive.errors import GologError
from golog_executive.language.types import ANY, Type
from golog_executive.language.values import Arguments, Items, Record, Text, Value, show_briefly
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain


class Misfit(GologError):
    """Something has no counterpart in the edited domain. The text says what a task would need."""


class Values:
    """Its methods raise Misfit."""

    def __init__(self, old: Domain, new: Domain) -> None:
        self._old, self._new = old, new
        self._gone_symbols: set[str] = set()
        self._record_types: dict[str, Type] = {}
        if isinstance(new, GologDomain):
            names = new.checker.names
            self._record_types = {n: found for n in names.type_names if (found := names.record(n))}
            if isinstance(old, GologDomain):
                self._gone_symbols = old.checker.names.symbols.keys() - names.symbols.keys()

    def value(self, value: Value, type_: Type = ANY, model: Value = None) -> Value:
        """A record takes the fields that are new from the `model`, or else `none`."""
        kind = type(value)
        if kind is Record:
            return self._record(value, type_, model)
        if kind is Items:
            value = Items([self.value(each, type_.element or ANY) for each in value])
        elif kind is str and value in self._gone_symbols and type_ is ANY:
            raise Misfit(f"`{value}` is gone")
        elif type_ is not ANY and value not in type_ and (other := _same_otherwise(value)) in type_:
            value = other
        # A Prolog variable is in no type.
        if type_ is not ANY and value not in type_:
            raise Misfit(f"{show_briefly(value)} is not {type_}")
        return value

    def arguments(self, name: str, values: Arguments, types: tuple[Type, ...]) -> Arguments:
        if len(values) != len(types):
            raise Misfit(f"`{name}` has other parameters now")
        return tuple(map(self.value, values, types))

    def call(self, call: ActionCall) -> ActionCall:
        old, new = (each.theory.actions.get(call.name) for each in (self._old, self._new))
        if new is None or new.kind == "event":
            raise Misfit(f"the action `{call.name}` is gone")
        if old and old.maintenance != new.maintenance:
            raise Misfit(f"`{call.name}` is another kind of action now")
        return ActionCall(call.name, self.arguments(call.name, call.arguments, new.parameters))

    def promise(self, instance: ActionCall) -> ActionCall:
        name = instance.name
        if name not in self._new.promises.by_name:
            raise Misfit(f"the promise `{name}` is gone")
        types = self._new.promises.by_name[name].parameters
        return ActionCall(name, self.arguments(name, instance.arguments, types))

    def _record(self, record: Record, type_: Type, model: Value) -> Record:
        name = record.type_name
        choices = type_.records or getattr(self._record_types.get(name), "records", {})
        if name not in choices:
            # The type may only have been renamed.
            alike = [each for each, fields in choices.items() if {*fields} == {*record.fields}]
            if len(alike) != 1 or name in self._record_types:
                raise Misfit(f"{show_briefly(record)} is not {type_}" if choices else _gone(name))
            (name,) = alike
        if Record not in type_.classes and name not in type_.records:
            raise Misfit(f"{show_briefly(record)} is not {type_}")
        known = dict(zip(record.fields, record.values, strict=True))
        is_model = type(model) is Record and model.type_name == name
        spare = dict(zip(model.fields, model.values, strict=True)) if is_model else {}
        values = []
        for field, expected in choices[name].items():
            if field in known:
                values.append(self.value(known[field], expected, spare.get(field)))
            elif field in spare or None in expected:
                values.append(spare.get(field))
            else:
                raise Misfit(f"{show_briefly(record)} lacks the new field `{field}`")
        return Record(name, tuple(choices[name]), tuple(values))


def _same_otherwise(value: Value) -> Value:
    """A whole real as an int, a symbol as a string, and a word as a symbol."""
    if type(value) is float and value.is_integer():
        return int(value)
    if type(value) is Text and value.isidentifier():
        return str(value)
    return Text(value) if type(value) is str else value


def _gone(type_name: str) -> str:
    return f"the type `{type_name}` is gone"

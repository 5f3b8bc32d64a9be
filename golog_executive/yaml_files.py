"""Reads the YAML files that users write, and checks them against a JSON schema (draft 7)."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from golog_executive.errors import GologError
from golog_executive.text_files import read_text

KeyPath = tuple[str | int, ...]

# A few nested aliases can stand for billions of values.
_MAX_VALUES = 200_000
_MAX_DEPTH = 50

# The scalars of YAML 1.2. PyYAML follows 1.1, where `on` is true, `1e-3` text and `010` eight.
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_REAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_UNTAGGED = "untagged"

# Text copied from a web page has these. They look like a space or like nothing, and YAML takes
# them for letters. Between the words of a value they may be meant.
_ODD = "[\u00a0\u00ad\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]"
_ODD_SPACE = re.compile(_ODD)
_MISPLACED_SPACE = re.compile(rf"(?m)(^ *|[:,]){_ODD}|{_ODD} *($|#)")

_TYPE_NAMES = {
    "object": "a mapping of keys to values",
    "array": "a list",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "null": "empty",
}
_LIMITS = {
    "minimum": "must be at least {}",
    "maximum": "must be at most {}",
    "exclusiveMinimum": "must be more than {}",
    "exclusiveMaximum": "must be less than {}",
    "minItems": "must have at least {} items",
    "maxItems": "must have at most {} items",
    "pattern": "must match the pattern {}",
}


@dataclass(frozen=True)
class YamlFile:
    """A file's content, and where each part of it stands. Keys are always text."""

    path: Path
    data: Any
    _lines: Mapping[KeyPath, int]

    def line_of(self, keys: Sequence[str | int]) -> int:
        """The line of the key path, or of as much of it as the file has."""
        known = tuple(keys)
        while known and known not in self._lines:
            known = known[:-1]
        return self._lines.get(known, 1)

    def error(self, keys: Sequence[str | int], cause: str) -> GologError:
        """An error to raise, which reads `FILE:LINE: robot.radius: CAUSE`."""
        name = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)
        subject = f"{name.removeprefix('.')}: " if name else ""
        return GologError(f"{self.path}:{self.line_of(keys)}: {subject}{cause}")


def read_yaml(path: Path, schema: Mapping[str, Any]) -> YamlFile:
    """The checked file, or one error that lists everything wrong with it.

    A `description` beside a `pattern` in the schema is shown in place of the pattern.
    """
    text = read_text(path)
    builder, root = _Builder(path, text), _compose(path, text)
    file = YamlFile(path, None if root is None else builder.value(root, ()), builder.lines)
    problems = [
        problem
        for violation in jsonschema.Draft7Validator(schema).iter_errors(file.data)
        for problem in _explain(violation)
    ]
    if problems:
        problems.sort(key=lambda problem: file.line_of(problem[0]))
        messages = dict.fromkeys(str(file.error(*problem)) for problem in problems)
        raise GologError("\n".join(messages))
    return file


def choices(unknown: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely one, and all that are valid."""
    names = list(valid)
    guess = "".join(
        f"did you mean '{name}'? " for name in difflib.get_close_matches(unknown, names, 1)
    )
    return f"{guess}Valid here: {', '.join(names) or 'nothing'}"


class _Loader(yaml.BaseLoader):
    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return _UNTAGGED


def _compose(path: Path, text: str) -> yaml.Node | None:
    try:
        root: yaml.Node | None = yaml.compose(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        if mark and (odd := _odd_space_near(text, error.context_mark or mark, mark)):
            raise _odd_space_error(path, text, odd) from None
        cause = ", ".join(filter(None, [error.context, error.problem]))
        if mark and text[mark.index : mark.index + 1] == "\t":
            cause = "YAML does not allow a tab here; use spaces"
        elif mark and "flow" in cause and text[mark.index : mark.index + 1] in ("[", "{"):
            cause += "; inside {...} or [...], put quotes around a value that has brackets"
        elif error.context_mark and mark and error.context_mark.line != mark.line:
            cause += f" (it begins on line {error.context_mark.line + 1})"
        raise GologError(f"{path}:{mark.line + 1 if mark else 1}: {cause}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        code = ord(text[error.position])
        raise GologError(f"{path}:{line}: YAML does not allow the character U+{code:04X}") from None
    except RecursionError:
        raise GologError(f"{path}: the file is nested too deeply") from None
    return root


def _odd_space_near(text: str, first: yaml.Mark, last: yaml.Mark) -> re.Match[str] | None:
    """If the lines around a syntax error have one, and the error goes away without it."""
    try:
        yaml.compose(_ODD_SPACE.sub(" ", text), _Loader)
    except (yaml.YAMLError, RecursionError):
        return None
    line_start = text.rfind("\n", 0, min(first.index, last.index)) + 1
    before = text.rfind("\n", 0, max(0, line_start - 1)) + 1
    return _ODD_SPACE.search(text, before) or _ODD_SPACE.search(text)


def _odd_space_error(path: Path, text: str, found: re.Match[str]) -> GologError:
    index = found.start()
    line, column = text.count("\n", 0, index) + 1, index - text.rfind("\n", 0, index)
    name = unicodedata.name(found[0]).lower().replace("no-break", "non-breaking")
    return GologError(
        f"{path}:{line}: column {column} has a {name} (U+{ord(found[0]):04X}), which YAML takes "
        "for a letter; delete it, or type a plain space in its place"
    )


class _Builder:
    """Turns PyYAML's nodes into plain values, noting the line of each."""

    def __init__(self, path: Path, text: str) -> None:
        self.lines: dict[KeyPath, int] = {}
        self._path, self._text = path, text
        self._values = 0

    def value(self, node: yaml.Node, keys: KeyPath, depth: int = 0) -> Any:
        self._values += 1
        if self._values > _MAX_VALUES or depth > _MAX_DEPTH:
            raise self._error(node, "too many values, or nested too deeply; check the aliases")
        self.lines.setdefault(keys, node.start_mark.line + 1)
        if node.tag == "tag:yaml.org,2002:str" and isinstance(node, yaml.ScalarNode):
            return node.value
        if node.tag != _UNTAGGED:
            advice = "quote text that begins with '!', and in a condition write `not`"
            raise self._error(node, f"the tag '{node.tag}' is not supported; {advice}")
        if isinstance(node, yaml.ScalarNode):
            self._check_spaces(node, _MISPLACED_SPACE)
            return self._scalar(node)
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, (*keys, i), depth + 1) for i, item in enumerate(node.value)]
        return self._mapping(node, keys, depth + 1)

    def _mapping(self, node: yaml.Node, keys: KeyPath, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, item in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a name; quote text that has braces")
            self._check_spaces(key, _ODD_SPACE)
            path = (*keys, key.value)
            if key.value == "<<" and not key.style:
                for base in item.value if isinstance(item, yaml.SequenceNode) else [item]:
                    if not isinstance(base, yaml.MappingNode):
                        raise self._error(key, "'<<' merges only mappings")
                    merged = self.value(base, keys, depth) | merged
            elif key.value in own:
                first = self.lines[path]
                raise self._error(key, f"the key '{key.value}' is already given on line {first}")
            else:
                self.lines[path] = key.start_mark.line + 1
                own[key.value] = self.value(item, path, depth)
        return merged | own

    def _check_spaces(self, node: yaml.ScalarNode, wrong: re.Pattern[str]) -> None:
        if node.style or node.value.isascii():
            return
        start, end = node.start_mark.index, node.end_mark.index
        found = wrong.search(self._text[start:end])
        if found and (odd := _ODD_SPACE.search(self._text, start + found.start())):
            raise _odd_space_error(self._path, self._text, odd)

    def _scalar(self, node: yaml.ScalarNode) -> Any:
        text = node.value
        if node.style:
            return text
        if text.lower() in _CONSTANTS:
            return _CONSTANTS[text.lower()]
        if _INTEGER.fullmatch(text):
            return int(text)
        if _REAL.fullmatch(text):
            if not math.isfinite(float(text)):
                raise self._error(node, f"the number {_shown(text)} is too large")
            return float(text)
        return text

    def _error(self, node: yaml.Node, cause: str) -> GologError:
        return GologError(f"{self._path}:{node.start_mark.line + 1}: {cause}")


def _explain(violation: jsonschema.ValidationError) -> Iterator[tuple[KeyPath, str]]:
    keys: KeyPath = tuple(violation.absolute_path)
    rule = str(violation.validator)
    limit: Any = violation.validator_value
    schema: Any = violation.schema
    found: Any = violation.instance
    if "propertyNames" in violation.schema_path:
        keys = (*keys, found)
    if rule == "additionalProperties":
        valid, patterns = schema.get("properties", {}), schema.get("patternProperties", {})
        for key in found:
            if key not in valid and not any(re.search(pattern, key) for pattern in patterns):
                yield (*keys, key), f"unknown key; {choices(key, valid)}"
    elif rule == "required":
        yield from ((keys, f"the key '{key}' is missing") for key in limit if key not in found)
    elif rule in ("anyOf", "oneOf") and violation.context:
        yield from _explain_alternatives(violation)
    elif rule == "type":
        yield keys, _wrong_type([violation])
    elif rule == "enum":
        yield keys, f"unknown value {_shown(found)}; {choices(str(found), map(str, limit))}"
    elif rule == "pattern" and "description" in schema:
        yield keys, f"must be {schema['description']}, not {_shown(found)}"
    elif rule in _LIMITS:
        yield keys, f"{_LIMITS[rule].format(limit)}, not {_shown(found)}"
    else:
        yield keys, violation.message


def _explain_alternatives(violation: jsonschema.ValidationError) -> Iterator[tuple[KeyPath, str]]:
    """Explains the alternative that the user most likely meant."""
    branches: dict[str | int, list[jsonschema.ValidationError]] = {}
    for inner in violation.context or []:
        branches.setdefault(inner.relative_schema_path[0], []).append(inner)
    mistyped = []
    for branch in sorted(branches.values(), key=len):
        wrong = [inner for inner in branch if inner.validator == "type" and not inner.relative_path]
        if not wrong:
            yield from (problem for inner in branch for problem in _explain(inner))
            return
        mistyped += wrong
    yield tuple(violation.absolute_path), _wrong_type(mistyped)


def _wrong_type(violations: Sequence[jsonschema.ValidationError]) -> str:
    names: list[str] = []
    for violation in violations:
        allowed: Any = violation.validator_value
        names += [allowed] if isinstance(allowed, str) else allowed
    wanted = " or ".join(_TYPE_NAMES[name] for name in dict.fromkeys(names))
    found = violations[0].instance
    has_unit = "number" in names and re.fullmatch(r"[0-9.]+ ?(ms|s|sec|min|h)", str(found))
    return f"must be {wanted}, not {_shown(found)}" + "; give seconds, without a unit" * bool(
        has_unit
    )


def _shown(value: Any) -> str:
    if value is None:
        return "empty"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."

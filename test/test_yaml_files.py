import pytest

from golog_executive.errors import GologError
from golog_executive.yaml_files import read_yaml

SCHEMA = {
    "type": "object",
    "required": ["speed"],
    "additionalProperties": False,
    "properties": {
        "speed": {"type": "number", "exclusiveMinimum": 0},
        "mode": {"enum": ["on", "off"]},
        "places": {
            "type": "object",
            "propertyNames": {"pattern": "^[a-z]+$", "description": "a plain name"},
            "additionalProperties": {
                "anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "number"}}]
            },
        },
    },
}


@pytest.fixture
def read(tmp_path):
    def read(text, schema=SCHEMA):
        path = tmp_path / "robot.yaml"
        path.write_text(text)
        return read_yaml(path, schema)

    return read


def test_scalars_mean_what_they_look_like(read):
    text = "on: [on, no, Yes, off, true, False, ~, 1e-3, 010, '1', 12:30, 2024-01-02, .nan]\n7: x"
    words = ["on", "no", "Yes", "off"]
    assert read(text, {}).data == {
        "on": [*words, True, False, None, 0.001, 10, "1", "12:30", "2024-01-02", ".nan"],
        "7": "x",
    }


def test_aliases_and_merges(read):
    file = read("a: &base {x: 1, y: 2}\nb:\n  <<: *base\n  y: 3\n", {})
    assert file.data["b"] == {"x": 1, "y": 3}
    assert file.line_of(["b", "y"]) == 4


def test_callers_can_place_their_own_errors(read):
    file = read("speed: 1\nplaces:\n  home:\n    - 1\n    - 2\n")
    assert file.line_of(["places", "home", 1]) == 5
    assert file.line_of(["places", "absent"]) == 2
    assert str(file.error(["places", "home", 1], "far")).endswith(".yaml:5: places.home[1]: far")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: must be a mapping of keys to values, not empty"),
        ("mode: on", ":1: the key 'speed' is missing"),
        ("speed: 1\nmod: on", ":2: mod: unknown key; did you mean 'mode'? Valid here: speed, mode"),
        ("speed: 0,5", ":1: speed: must be a number, not '0,5'"),
        ("speed: 0", ":1: speed: must be more than 0, not 0"),
        ("speed: 1e999", ":1: the number '1e999' is too large"),
        ("speed: 1\nmode: of", ":2: mode: unknown value 'of'; did you mean 'off'?"),
        ("speed: 1\n\nspeed: 2", ":3: the key 'speed' is already given on line 1"),
        ("speed: 1\nplaces:\n\thome: a", ":3: YAML does not allow a tab here"),
        ("speed: 1\nplaces:\n  A b: c", ":3: places.A b: must be a plain name"),
        ("speed: 1\nplaces: {a: 1}", ":2: places.a: must be text or a list, not 1"),
        ("speed: 1\nplaces: {a: [x]}", ":2: places.a[0]: must be a number, not 'x'"),
        ("speed: [1\nmode: on", "(it begins on line 1)"),
        ("speed: !!python/name:os.getcwd", ":1: the tag"),
        ("speed: 1\n\x07", ":2: YAML does not allow the character U+0007"),
        ("speed: &a [*a]", "nested too deeply"),
        ("speed: &a {<<: *a}", "nested too deeply"),
        pytest.param("[" * 600, "nested too deeply", id="brackets"),
    ],
)
def test_errors_name_the_place_and_the_cause(read, text, message):
    with pytest.raises(GologError, match=r"robot\.yaml") as error:
        read(text)
    assert message in str(error.value)


def test_every_error_is_listed_in_file_order(read):
    with pytest.raises(GologError) as error:
        read("mode: up\nspeed: fast")
    assert [line.split(": ")[1] for line in str(error.value).splitlines()] == ["mode", "speed"]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("speed:~1", ":1: column 7"),
        ("speed: 1~", ":1: column 9"),
        ("speed: 1~# slow", ":1: column 9"),
        ("speed~: 1", ":1: column 6"),
        ("speed: 1\nplaces:\n~~home: [1, 2]", ":3: column 1"),
        ("speed: 1\nplaces:\n  home: [1,~2]", ":3: column 12"),
        ("speed: 1\nplaces:\n  home:~[1, 2]\n  dock: [3, 4]", ":3: column 8"),
        ("speed: 1\n~\nmode: on", ":2: column 1"),
        ("speed: 1\nplaces: {home:~a}", ":2: column 15"),
    ],
)
def test_a_non_breaking_space_is_named(read, text, place):
    with pytest.raises(GologError, match=rf"{place} has a non-breaking space \(U\+00A0\)"):
        read(text.replace("~", "\u00a0"))


def test_other_invisible_characters_are_named(read):
    with pytest.raises(GologError, match=r"a zero width space \(U\+200B\)"):
        read("\u200bspeed: 1")


def test_a_non_breaking_space_may_stand_in_text_and_comments(read):
    text = "a: 5~km # so~\nb: '~x'".replace("~", "\u00a0")
    assert read(text, {}).data == {"a": "5\u00a0km", "b": "\u00a0x"}

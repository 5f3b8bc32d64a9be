"""Large tables: as a persistent map, and as text."""

import pickle
from random import Random

import pytest

from golog_executive.api import GologError, parse_domain
from golog_executive.language import declarations as d
from golog_executive.runtime.journal.codec import Reader, Writer
from golog_executive.situation.tables import LargeTable, Table, differences, edited_keys, table_of


@pytest.mark.parametrize("seed", range(4))
def test_a_table_behaves_like_a_dict_on_both_sides_of_its_change_of_form(seed):
    random, writer, reader = Random(seed), Writer(), Reader()
    model = {(f"k{i}",): 0 for i in range(195)}
    table, forms = table_of(model), set()
    writer.write(table)
    reader.read(writer.take())
    for step in range(150):
        before, earlier = dict(model), table
        grows = step // 25 % 2 == 0
        dropped = random.sample(list(model), random.randrange(2 if grows else 5))
        entries = {
            (f"k{random.randrange(400)}",): random.randrange(3) for _ in range(1 + 3 * grows)
        }
        for key in dropped:
            del model[key]
        model.update(entries)
        table = table.updated(dropped, entries)
        forms.add(type(table))
        assert list(table.items()) == list(model.items())
        assert list(earlier.items()) == list(before.items())
        assert differences(earlier, table) == {key for key, _ in before.items() ^ model.items()}
        shuffled = table_of(dict(random.sample(list(model.items()), len(model))))
        assert (table, hash(table)) == (shuffled, hash(shuffled))
        assert (table == earlier) == (model == before)
        writer.amend(table, earlier)
        assert list(reader.read(writer.take())[-1].items()) == list(model.items())
    assert forms == {Table, LargeTable}
    assert pickle.loads(pickle.dumps(table)) == table


def distances(gap, wrong=None):
    entries = [f"(p{i // 10}, {i % 10 - 3}): {i - 50.5}" for i in range(100)]
    entries[57] = wrong or entries[57]
    places = ", ".join(f"p{i}" for i in range(10))
    table = f"{{\n{gap.join(entries)}\n}} else 0"
    return f"type place = {{{places}}}\ngiven far(a: place, b: int) = {table}"


@pytest.mark.parametrize("gap", [", ", ",\n", "\n", '  # a note: (x, "y"\n  ', ",\n\n# more\n"])
@pytest.mark.parametrize("middle", [None, "(p5, 2 + 2): 13 / 2", "( p5 ,4 ) : 6.5"])
def test_a_long_table_has_its_entries_in_any_layout(gap, middle):
    names = parse_domain(distances(gap, middle)).checker.names
    assert names.stored("far").entries == {
        (f"p{i // 10}", i % 10 - 3): i - 50.5 for i in range(100)
    }
    assert d.only(d.PlainEntries, names.values["far"].initial.entries)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("(p5, 4): nowhere", "line 60, column 10: error: unknown name `nowhere`"),
        ("(p5, 0.5): 1", "line 60, column 6: error: expected int"),
        ("(p0, 0): 1", r"line 60, column 1: error: `far\(p0,0\)` is listed twice"),
        ("p5: 1", "line 60, column 1: error: `far` takes 2 arguments"),
        ("(p5, 4): 1e999", "line 60, column 10: error: this number is too large"),
        ("(p5, 4) 1", "line 60, column 9: error: unexpected `1`"),
    ],
)
def test_a_mistake_in_a_long_table_has_its_place(wrong, message):
    with pytest.raises(GologError, match=message):
        parse_domain(distances(",\n", wrong))


def test_a_long_table_may_have_strings_and_no_values():
    keys = [f"room #{i}: (a, b)" for i in range(50)]
    text = "fluent booked(r: string) = { " + ", ".join(f'"{key}"' for key in keys) + " }"
    stored = parse_domain(text).checker.names.stored("booked")
    assert stored.entries == {(key,): True for key in keys}


def test_a_table_knows_its_edit_only_against_the_table_that_it_was_made_from():
    random, tables = Random(1), [table_of({(key,): 1 for key in range(198)})]
    for _ in range(400):
        earlier = random.choice(tables[-3:])
        key, value = (random.randrange(194, 204),), random.randrange(3)
        table = earlier.with_entry(key, value, 0)
        expected = {key: each for key, each in {**earlier, key: value}.items() if each}
        assert list(table.items()) == list(expected.items())
        for other in tables[-4:]:
            assert set(edited_keys(other, table)) == differences(other, table)
        tables.append(table)
    assert len({*map(type, tables)}) == 2

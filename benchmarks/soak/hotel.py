"""What both soaks share: the editions of the hotel's domain, and its orders."""

from golog_executive.resources import shared_file

FAILURE_RATE = 0.03


def edition(number):
    """Each has a fluent that no other has. Some change a procedure that tasks stand in."""
    text = shared_file("examples/hotel.golog").read_text(encoding="utf-8")
    for old, new in (
        ("fluent at:", f"fluent battery = 1.0\nfluent note_{number} = {number}\nfluent at:"),
        ("retry 2 pause", f"retry {2 + number // 3 % 2} pause"),
        ("Please follow me.", f"Please follow me ({number // 2})."),
        ("takes 12 s", f"takes {12 + number % 2} s"),
    ):
        assert old in text, old
        text = text.replace(old, new)
    return text


def route(number, random):
    """The stops of an order as text, and its items. No item is ordered twice."""
    items = [f"item {number}.{n}" for n in range(random.randint(1, 3))]
    stops = (f'stop("{random.choice(("room101", "room102"))}", "{item}")' for item in items)
    return f"[{', '.join(stops)}]", items

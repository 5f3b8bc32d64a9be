"""Loads what a bindings file says of places and frames."""

from golog_executive.language.poses import Pose
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.feeds import constant_arguments, fluent_name
from golog_executive.ros.bindings.files import BindingsFiles
from golog_executive.ros.bindings.places import Places
from golog_executive.ros.bindings.schema import PLACES_FILE
from golog_executive.ros.tf.transforms import Followed, Transforms
from golog_executive.situation.theory import Fluent, Theory
from golog_executive.tasks.domain import Domain
from golog_executive.yaml_files import read_yaml


def load_places(files: BindingsFiles, theory: Theory) -> Places:
    written = {}
    for places in files.given("places"):
        if isinstance(places.value, dict):
            written.update(places.value)
            continue
        with places.blamed():
            world = read_yaml(places.file.path.parent / places.value, PLACES_FILE)
        written.update(world.data["places"] or {})
    frame = ["map", *(each.value for each in files.given("frame"))][-1]
    poses = {}
    for name, numbers in written.items():
        x, y, heading = map(float, (*numbers, 0)[:3])
        poses[name] = Pose.planar(x, y, heading, frame)
    fluents = [_place_fluent(each, theory) for each in files.given("place_fluent")]
    return Places(frame, poses, fluents[-1] if fluents else None, theory.initial)


def _place_fluent(entry: Entry, theory: Theory) -> Fluent:
    fluent = theory.fluents[entry.value]
    takes_names = [bool(each.kinds - {"none"}) for each in fluent.parameters] == [True]
    if not takes_names or fluent.type.kinds - {"none"} != {"pose"} or fluent.remembered:
        raise entry.error(
            f"declare it like `fluent {fluent.name}(name: string): pose or none = none`; "
            "the name may be of another type"
        )
    return fluent


def load_transforms(files: BindingsFiles, domain: Domain, frame: str) -> Transforms:
    settings = {key: each.value for key, each in files.section("tf").items() if key != "fluents"}
    transforms = Transforms(frame, **settings)
    entries = {key: each for tf in files.given("tf") for key, each in tf.at("fluents").items()}
    for key, entry in entries.items():
        fluent = domain.theory.fluents[fluent_name(key)]
        if Pose(0.0, 0.0) not in fluent.type:
            raise entry.error(f"a frame gives a pose, and `{fluent.name}` holds {fluent.type}")
        given = entry.value if isinstance(entry.value, dict) else {"frame": entry.value}
        arguments = constant_arguments(key, entry, domain)
        followed = Followed(fluent, arguments, given["frame"], given.get("read_in", frame))
        transforms.followed.append(followed)
    transforms.is_needed = bool(entries)
    return transforms

from pathlib import Path

import pytest

from golog_executive.floor.flat_file import load_flat


@pytest.fixture(scope="session")
def apartment():
    return load_flat(Path(__file__).parents[2] / "worlds" / "apartment.yaml")


@pytest.fixture
def flat_from(tmp_path):
    def load(text):
        path = tmp_path / "flat.yaml"
        path.write_text(text)
        return load_flat(path)

    return load

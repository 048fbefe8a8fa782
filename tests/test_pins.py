"""requirements.txt holds the very versions that the tests run on, and all that pyproject.toml asks for."""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def pins():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    listed = [Requirement(line) for line in lines if not line.startswith("#")]
    return {canonicalize_name(pin.name): pin for pin in listed if pin.marker is None or pin.marker.evaluate()}


def needed(requirements, extras=("",)):
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or any(requirement.marker.evaluate({"extra": extra}) for extra in extras):
            yield requirement
            yield from needed(metadata.requires(requirement.name) or (), ("", *requirement.extras))


def test_the_pins_are_what_the_project_needs_and_what_is_installed():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pinned, requirements = pins(), list(needed(declared))
    assert set(pinned) == {canonicalize_name(requirement.name) for requirement in requirements}, "run `make pins`"
    for requirement in requirements:
        installed = metadata.version(requirement.name)
        assert str(pinned[canonicalize_name(requirement.name)].specifier) == f"=={installed}"
        assert requirement.specifier.contains(installed)

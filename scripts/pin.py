"""Write constraints.txt from the versions that are installed: .venv/bin/python scripts/pin.py"""

import tomllib
from importlib import metadata

from environment import PINS, ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def main():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values(), ["editables"]]
    waiting = [Requirement(text) for group in groups for text in group]
    seen, versions = set(), {}
    while waiting:
        wanted = waiting.pop()
        name = canonicalize_name(wanted.name)
        versions[name] = metadata.version(name)
        for extra in {"", *wanted.extras} - {extra for other, extra in seen if other == name}:
            seen.add((name, extra))
            needs = map(Requirement, metadata.requires(name) or [])
            waiting += [need for need in needs if need.marker is None or need.marker.evaluate({"extra": extra})]
    versions.pop("setuptools", None)
    pins = "".join(f"{name}=={version}\n" for name, version in sorted(versions.items()))
    PINS.write_text("# The versions that the checks run on. scripts/pin.py writes this file.\n" + pins)


if __name__ == "__main__":
    main()

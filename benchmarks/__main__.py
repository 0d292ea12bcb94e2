"""Run every benchmark, or those named: python -m benchmarks [NAME...]. Exits 1 if a figure falls short."""

import os
import pkgutil
import sys
import tempfile
from importlib import import_module

import benchmarks
from benchmarks.figures import SHARED


def main(names: list[str]) -> int:
    if not SHARED.is_dir():
        print("The benchmarks read real events from ../shared, which is not beside this checkout.")
        return 1
    short, home = 0, tempfile.TemporaryDirectory()
    os.environ["MOMTENS_HOME"] = home.name
    for name in names or [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]:
        measure = getattr(import_module(f"benchmarks.{name}"), "measure", None)
        if measure is not None:
            print(f"== {name}", flush=True)
            for figure in measure():
                print(figure, flush=True)
                short += not figure.holds
    home.cleanup()
    return 1 if short else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

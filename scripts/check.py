"""Set MomTens up and run every check: python scripts/check.py [lint] [types] [layers] [wheel] [tests]"""

import os
import subprocess
import sys
import time

from environment import ROOT, is_root, prepare, program, provide_qt_libraries

CHECKS = {
    "lint": [["ruff", "check"], ["ruff", "format", "--check"]],
    "types": [["mypy"]],
    "layers": [["lint-imports"]],
    "wheel": [["python", "scripts/check_wheel.py"]],
    "tests": [["pytest", "-q", "-n", "2", "--dist", "loadfile"]],
}


def main(names):
    if not set(names) <= set(CHECKS):
        print(__doc__)
        return 2
    prepare("dev", "dask")
    if not provide_qt_libraries("xcb" if is_root() else "offscreen"):
        return 2
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "QT_QPA_PLATFORM": "offscreen"}
    failed = []
    for name in names or CHECKS:
        print(f"== {name}", flush=True)
        start = time.monotonic()
        runs = [subprocess.run([program(tool), *words], cwd=ROOT, env=environment) for tool, *words in CHECKS[name]]
        failed += [name] if any(done.returncode for done in runs) else []
        print(f"== {name}: {'FAILED' if name in failed else 'ok'} in {time.monotonic() - start:.0f} s", flush=True)
    print(f"Failed: {', '.join(failed)}" if failed else "All checks passed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

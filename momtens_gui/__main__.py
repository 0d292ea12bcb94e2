"""`python -m momtens_gui` is the `momtens` command."""

import sys

from momtens_gui.cli import main

if __name__ == "__main__":
    sys.exit(main())

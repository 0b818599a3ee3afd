"""`python -m qmclib` is the `qmclib` command."""

from qmclib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

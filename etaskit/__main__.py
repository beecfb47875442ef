"""``python -m etaskit``."""

from etaskit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

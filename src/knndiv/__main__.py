"""``python -m knndiv`` is the ``knndiv`` command."""

from knndiv.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

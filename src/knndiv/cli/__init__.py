"""The ``knndiv`` command."""

from knndiv.cli.entry import main

__all__ = ["main"]

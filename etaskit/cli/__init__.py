"""The ``etaskit`` command."""

from etaskit.cli._app import main

__all__ = ["main"]

"""Importing the packages that only some features need."""

import importlib
from typing import Any

from etaskit._support._errors import EtaskitError


def require(module: str, extra: str | None = None, *, package: str | None = None) -> Any:
    """Import `module`, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = package or module.partition(".")[0]
        also = f" (it is etaskit's extra '{extra}')" if extra else ""
        raise EtaskitError(f"this needs {package}: pip install {package}{also}") from error

"""An import-linter contract: from outside, a package is reached only through its two faces."""

from collections.abc import Iterator
from typing import Any

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output

# Packages within a package, which have users and faces of their own. Other folders are only parts.
NESTED = ("etaskit.physics.dfn", "etaskit.physics.fault_system", "etaskit.physics.halfspace")


def package_of(module: str) -> str:
    nested = (name for name in NESTED if is_within(module, name))
    return next(nested, ".".join(module.split(".")[:2]))


def is_within(module: str, package: str) -> bool:
    return f"{module}.".startswith(f"{package}.")


def breaches(graph: ImportGraph) -> Iterator[str]:
    """Every import that goes past a face, or that goes back through the importer's own."""
    for importer in sorted(graph.modules):
        for imported in sorted(graph.find_modules_directly_imported_by(importer)):
            package = package_of(imported)
            is_face = imported in (package, f"{package}.internal")
            if not is_within(importer, package) and not is_face:
                yield f"{importer} imports {imported}; list what it needs in {package}.internal"
            elif is_within(importer, package) and is_face:
                yield f"{importer} imports its own face, {imported}, which makes a circle"


class TwoFaces(Contract):
    """Kept if there are no `breaches`."""

    def check(self, graph: ImportGraph, verbose: bool, **_: Any) -> ContractCheck:
        found = list(breaches(graph))
        return ContractCheck(kept=not found, metadata={"breaches": found})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for breach in check.metadata["breaches"]:
            output.print_error(breach)

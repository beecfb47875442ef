"""Run the benchmarks and print their tables; with --write, put them in docs/benchmarks.md."""

import argparse
import compileall
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

GROUPS = (
    "temporal",
    "inference",
    "catalogs",
    "networks",
    "declustering",
    "faults",
    "spacetime",
    "scans",
)
ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/benchmarks.md"


def _compiled() -> dict[Path, int]:
    """The kernels in Numba's cache, and when each was written."""
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or ROOT / "etaskit")
    return {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}


def _rows(group: str, case: str) -> list[str]:
    """Run a case in a fresh process, so that peak memory is its own.

    Long tasks are timed once, so a case that had to compile a kernel is run again.
    """
    code = f"import benchmarks.{group} as g, benchmarks.measure as m; m.report(g.{case})"
    command, before = [sys.executable, "-c", code], _compiled()
    output = subprocess.check_output(command, text=True)
    if _compiled() != before:
        print(f"{case} compiled kernels; timing it again", flush=True)
        output = subprocess.check_output(command, text=True)
    return output.splitlines()


def _table(group: str) -> str:
    lines = ["| Task | etaskit | Target | Beside it |", "|---|---|---|---|"]
    for case in importlib.import_module(f"benchmarks.{group}").CASES:
        rows = _rows(group, case.__name__)
        print("\n".join(rows), flush=True)
        lines += [row for row in rows if row.startswith("|")]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"unknown groups: {sorted(unknown)}")
    compileall.compile_dir(ROOT / "etaskit", quiet=1)  # as pip does when it installs a wheel
    for group in arguments.groups or GROUPS:
        table = _table(group)
        if arguments.write:
            block = rf"(?s)(<!-- {group} -->\n).*?(<!-- end -->)"
            PAGE.write_text(re.sub(block, rf"\g<1>\n{table}\n\n\g<2>", PAGE.read_text()))


if __name__ == "__main__":
    main()

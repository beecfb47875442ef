"""Run the benchmarks and print their tables; with --write, put them in docs/benchmarks.md."""

import argparse
import compileall
import importlib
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


def _table(group: str) -> str:
    """Each case gets a fresh process, so that peak memory is its own."""
    lines = ["| Task | etaskit | Target | Beside it |", "|---|---|---|---|"]
    for case in importlib.import_module(f"benchmarks.{group}").CASES:
        code = (
            f"import benchmarks.{group} as g, benchmarks.measure as m; m.report(g.{case.__name__})"
        )
        rows = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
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

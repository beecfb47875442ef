"""The examples of the README and the guides run, and so do the notebooks."""

import re
from pathlib import Path

import numpy as np
import pytest

from etaskit.datasets._demo import demo_catalog
from etaskit.io.formats._qtm import qtm_text

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"```python\n(.*?)```", re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text("utf-8"))
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """As `make demo` leaves it."""
    folder = tmp_path_factory.mktemp("manual")
    (folder / "demo-output").mkdir()
    (folder / "demo-output/synthetic_qtm.hypo").write_text(
        qtm_text(demo_catalog(np.random.default_rng(0))[0])
    )
    return folder


@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples_run(page, folder, monkeypatch):
    monkeypatch.chdir(folder)
    names = {}
    for code in BLOCK.findall(page.read_text("utf-8")):
        exec(compile(code, page.name, "exec"), names)
    assert any(type(value).__module__.startswith("etaskit") for value in names.values())


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_run_and_draw(path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("ETASKIT_QUICK", "1")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, 4)
    nbclient.execute(notebook, cwd=str(path.parent), timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"

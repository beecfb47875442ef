"""The README's example and the notebooks run, and the reference is complete. `make docs` runs the guides."""

import importlib
import inspect
import re
from pathlib import Path

import pytest

import etaskit as ek
from docs._examples import with_outputs

ROOT = Path(__file__).parents[1]


def test_the_readme_s_example_runs_and_draws(tmp_path):
    page = with_outputs((ROOT / "README.md").read_text("utf-8"), tmp_path / "page")
    (figure,) = tmp_path.glob("*.png")
    assert figure.name in page and "EtaskitWarning" not in page


def test_a_block_s_output_is_shown_as_text(tmp_path):
    page = with_outputs(
        "```python\nprint('<b>')\n6 * 7\n```\n```py\n1 / 0\n```\n", tmp_path / "page"
    )
    assert '<pre class="printed">&lt;b&gt;\n</pre><pre>42</pre>' in page


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_run_and_draw(path, monkeypatch, tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, 4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def public_functions():
    for name in re.findall(r"automodule:: (\S+)", (ROOT / "docs/api.rst").read_text("utf-8")):
        module = importlib.import_module(name)
        for value in (getattr(module, key) for key in module.__all__):
            members = inspect.getmembers(value) if inspect.isclass(value) else [("", value)]
            for key, member in members:
                ours = inspect.isroutine(member) and str(
                    getattr(member, "__module__", "")
                ).startswith("etaskit")
                if ours and not key.startswith("_"):
                    yield member


def test_every_public_function_lists_its_parameters_and_what_it_returns():
    functions = list(public_functions())
    assert len(functions) > 150
    for function in functions:
        text, signature = inspect.getdoc(function), inspect.signature(function)
        entries = re.findall(r"(?m)^\S[^:\n]*", text.partition("Parameters\n---")[2])
        listed = set(re.findall(r"\w+", " ".join(entries)))
        assert set(signature.parameters) - {"self"} <= listed, function.__qualname__
        assert signature.return_annotation in (None, "None") or "Returns\n---" in text, (
            function.__qualname__
        )


def test_every_top_level_function_has_an_example():
    functions = [value for name in ek.__all__ if inspect.isfunction(value := getattr(ek, name))]
    assert functions and [each.__name__ for each in functions if ">>>" not in each.__doc__] == []

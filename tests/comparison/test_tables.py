import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek
from etaskit.comparison._typeset import _IN_LATEX, _IN_MARKDOWN, _measured

VARIANTS = {"free": {}, "two": {"fixed": {"alpha": 2}}}


@pytest.mark.parametrize(
    ("value", "error", "plain", "compact"),
    [
        (1.58612, 0.0304, r"1.586 \pm 0.030", "1.586(30)"),
        (12.34, 0.0996, r"12.34 \pm 0.10", "12.34(10)"),
        (1234.0, 217.0, r"1230 \pm 220", "1230(220)"),
        (12.34, 1.26, r"12.3 \pm 1.3", "12.3(1.3)"),
        (4.56e-6, 3.1e-7, r"(4.56 \pm 0.31) \times 10^{-6}", r"4.56(31) \times 10^{-6}"),
        (2.0, float("nan"), "2", "2"),
    ],
)
def test_rounding(value, error, plain, compact):
    assert _measured(value, error, _IN_LATEX) == f"${plain}$"
    assert _measured(value, error, _IN_LATEX._replace(compact=True)) == f"${compact}$"


@given(st.floats(1e-3, 9e4), st.floats(1e-4, 1))
def test_rounding_loses_under_a_tenth_of_the_error(value, share):
    shown = [float(each) for each in _measured(value, value * share, _IN_MARKDOWN).split("±")]
    assert shown == pytest.approx([value, value * share], abs=0.06 * value * share)


def test_a_grid_ranks_only_fits_of_the_same_events(simulated):
    with pytest.warns(ek.EtaskitWarning, match="2 of 6 fits failed"):
        grid = ek.fit_etas_grid(simulated, mc=[3, 3.5, 9], variants=VARIANTS)
    for mc in (3, 3.5):
        fits = {name: ek.fit_etas(simulated, mc=mc, **more) for name, more in VARIANTS.items()}
        ours = grid.table.delta_aic[grid.table.mc == mc]
        assert ours.tolist() == pytest.approx(ek.compare_fits(fits).table.delta_aic.tolist())
    text = grid.to_markdown()
    assert f"{grid.table.delta_aic.max():.1f}" in text and "nan" not in text
    assert len({line.count("|") for line in text.splitlines()}) == 1


def test_names_stay_text(simulated):
    fit = ek.fit_etas(simulated, mc=3)
    comparison = ek.compare_fits({"a|b <i>\nc": fit, r"\input{x} 5% & y_1": fit})
    assert r"a\|b \<i\> c" in comparison.to_markdown()
    latex = comparison.to_latex()
    assert r"\textbackslash{}input\{x\} 5\% \& y\_1" in latex
    assert {
        len(re.findall(r"(?<!\\)&", row)) for row in latex.splitlines() if row.endswith(r"\\")
    } == {2}


def test_greek_in_a_name_is_written_so_that_pdflatex_reads_it(simulated):
    fit, alpha = ek.fit_etas(simulated, mc=3), "\N{GREEK SMALL LETTER ALPHA}"
    latex = ek.compare_fits({f"{alpha} = 2": fit, "Δλ ≥ 1": fit}).to_latex()
    assert latex.isascii()
    assert r"$\alpha$ = 2" in latex and r"$\Delta$$\lambda$ $\geq$ 1" in latex

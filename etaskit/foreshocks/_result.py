"""The result of a foreshock scan."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from etaskit._support.internal import (
    Displayed,
    InputError,
    PathLike,
    Record,
    Seed,
    Summary,
    Workers,
    checks,
    storable,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import as_names
from etaskit.etas.internal import Fit
from etaskit.foreshocks.report._content import Report
from etaskit.foreshocks.report._page import write_report
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._plotting import mainshock_map
from etaskit.foreshocks.testing._rivals import RIVALS
from etaskit.foreshocks.testing._roc import ROC
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.validation._calibrate import calibrate
from etaskit.foreshocks.validation._calibration import Calibration
from etaskit.foreshocks.validation._description import describe
from etaskit.foreshocks.validation._placebo import Placebo, placebo
from etaskit.foreshocks.validation._power import detectable_transients
from etaskit.foreshocks.validation._sensitivity import (
    Sensitivity,
    Variations,
    default_box_sizes,
    sensitivity,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("ForeshockScan")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ForeshockScan(Displayed):
    """What `scan_foreshocks` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each mainshock, indexed by ``mainshock_id``, with the verdicts ``anomalous``,
        ``specific``, ``background_anomalous`` and ``background_specific``. ``expected``,
        ``p_value``, ``log10_p`` and ``p_hat`` are the largest over the fits. ``reason`` is empty
        unless the mainshock could not be analysed. ``poisson_p`` and ``gamma_p`` are the p-values
        under two rival nulls. The ``neighbour_`` columns name a larger, recent event near the box, and
        say whether its rupture ``reaches`` that.
        ``steady_mc`` is the least Mc at which detection does not change with time. An anomaly is
        tested again at ``higher_mc``, which gives the ``higher_mc_`` columns and ``survives_higher_mc``;
        and on
        the events before its mainshock alone, which gives ``before_mc`` and ``before_p``.
        Mainshocks whose windows share events have the same ``episode``.
    fits : pandas.DataFrame
        A row for each mainshock and ``fixed_alpha`` (NaN if free): parameters, errors,
        likelihood, and that fit's own tests.
    windows : pandas.DataFrame
        A row for each fit and window. ``end`` is in days from the mainshock, so it is 0 for the
        foreshock window.
    local_catalogs : tuple of LocalCatalog
        In the order of `table`, each with the ``mc`` that was used.
    settings : dict
        The keywords of the scan.
    inputs : tuple of str
        The names of the files that the catalog was read from, if that is known.
    """

    table: pd.DataFrame
    fits: pd.DataFrame
    windows: pd.DataFrame
    local_catalogs: tuple[LocalCatalog, ...]
    settings: Record
    _fitted: tuple[list[Fit], ...]
    inputs: tuple[str, ...] = ()

    def roc(self, *, exclude: Iterable[str] = ()) -> ROC:
        """The ROC curve of each window's largest p-value, without the mainshocks in `exclude`.

        Parameters
        ----------
        exclude : list of ids
            Mainshocks to leave out.

        Returns
        -------
        ROC
        """
        return findings_of(self).roc([exclude] if isinstance(exclude, str | int) else exclude)

    def calibrate(
        self,
        *,
        simulations: int = 1000,
        null: object = None,
        fdr: float = 0.05,
        rng: Seed = None,
        n_jobs: int | None = None,
        checkpoint: PathLike | None = None,
        progress: bool = True,
    ) -> Calibration:
        """Find how often the null gives so low a p-value before a mainshock.

        Parameters
        ----------
        simulations : int
            Of each local catalog, from its fit of lowest AIC.
        null : list of catalogs or runs, or a ForeshockScan, optional
            In place of the simulations: catalogs to scan with these settings, or a scan of them.
        fdr : float
            The false-discovery rate.
        rng, n_jobs, checkpoint, progress
            To resume from a `checkpoint` folder, give the same integer `rng`.

        Returns
        -------
        Calibration
        """
        workers = Workers(n_jobs=n_jobs, progress=progress, checkpoint=checkpoint)
        null = findings_of(null) if isinstance(null, ForeshockScan) else null
        return calibrate(findings_of(self), simulations, null, fdr, rng, workers)

    def placebo(
        self,
        *,
        min_magnitude: float | None = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Placebo:
        """Find how often the test also flags smaller events, and whether mainshocks differ from them.

        Real catalogs depart from ETAS at many times. This asks whether they do so more often before
        large events. A placebo passes the scan's rule in one of its boxes, but for its magnitude.

        Parameters
        ----------
        min_magnitude : float, optional
            Of a placebo; by default one unit below the scan's ``min_magnitude``.
        n_jobs, progress
            The number of cores, and whether to show a bar.

        Returns
        -------
        Placebo
        """
        found = placebo(findings_of(self), min_magnitude, Workers(n_jobs=n_jobs, progress=progress))
        if found is None:
            raise InputError(
                "no smaller event in the boxes passes the rule and reaches Mc; lower "
                "min_magnitude, or scan more mainshocks"
            )
        return found

    def describe(
        self,
        *,
        mainshocks: Sequence[str] | None = None,
        simulations: int = 200,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Say what each anomaly is like, or the foreshock window of each of these `mainshocks`.

        Parameters
        ----------
        mainshocks : list of ids, optional
            By default, the anomalous ones.
        simulations : int
            How many catalogs to simulate.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.
        n_jobs : int, optional
            How many cores to use; by default all.
        progress : bool
            Show a bar during long work.

        Returns
        -------
        pandas.DataFrame
            ``onset_days`` is how long before the mainshock the rate rose. ``excess`` is the count
            in the window less the expected one, with the 95% interval ``excess_low`` to
            ``excess_high``. Half the window's events came in its last ``median_days``, against
            ``null_median_days`` in simulated cascades; ``acceleration_p`` is low if they crowd
            nearer to the mainshock than that. ``migration_speed`` (km a day) and
            ``migration_azimuth`` are of the later half from the earlier, and mean little unless
            ``migration_p`` is low. ``b_before`` and ``b_usual`` are b-positive in the window and
            at other times, and ``b_p`` tests their difference. Too few events give NaN.
            The p-values come from simulations, so none can be far below 1 / `simulations`.
        """
        findings, runs = (
            findings_of(self),
            checks.count("simulations", simulations, at_least=10, at_most=10_000),
        )
        names = (
            self.table.index[self.table["anomalous"]]
            if mainshocks is None
            else as_names(mainshocks)
        )
        analysed = [findings.analysed_local(name).mainshock_id for name in names]
        return describe(
            findings,
            analysed,
            runs,
            checks.generator(rng),
            Workers(n_jobs=n_jobs, progress=progress),
        )

    def sensitivity(
        self,
        *,
        windows: Sequence[float] = (10, 20, 40),
        thresholds: Sequence[float] = (0.001, 0.05),
        mc_shifts: Sequence[float] = (0.25, 0.5),
        box_sizes: Sequence[float] | None = None,
        catalog: Catalog | None = None,
        draws: int = 100,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Sensitivity:
        """Test the same mainshocks again, with one setting changed at a time.

        Parameters
        ----------
        windows, thresholds, mc_shifts, box_sizes : sequences of float
            Days, p-values, additions to each Mc, and km. The default boxes are half the scan's, and
            with `catalog` twice too.
        catalog : Catalog, optional
            The regional catalog, which larger boxes need.
        draws : int
            Of the parameters, from each fit's covariance.
        rng, n_jobs, progress
            A seed, the number of cores, and whether to show a bar.

        Returns
        -------
        Sensitivity
        """
        findings = findings_of(self)
        if box_sizes is None:
            box_sizes = default_box_sizes(findings.settings, can_grow=catalog is not None)
        variations = Variations.among(locals())
        workers = Workers(n_jobs=n_jobs, progress=progress)
        return sensitivity(findings, variations, catalog, checks.generator(rng), workers)

    def power(
        self,
        *,
        power: float = 0.8,
        simulations: int = 200,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """How large a transient in the foreshock window each test would reveal, with chance `power`.

        ``events`` is the number of planted background events, which trigger others; it is infinite
        beyond 2,048. ``rate`` is that a day, and ``false_alarms`` the chance of an alarm with none.

        Parameters
        ----------
        power : float
            The chance of an alarm that is asked for.
        simulations : int
            How many catalogs to simulate.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.
        n_jobs : int, optional
            How many cores to use; by default all.
        progress : bool
            Show a bar during long work.

        Returns
        -------
        pandas.DataFrame
        """
        workers = Workers(n_jobs=n_jobs, progress=progress)
        return detectable_transients(findings_of(self), power, simulations, rng, workers)

    def write_report(self, path: PathLike, *, calibration: Calibration | None = None) -> None:
        """Write one self-contained HTML page, with figures for the 200 lowest p-values.

        Parameters
        ----------
        path : path
            The file to write.
        calibration : Calibration, optional
            This scan's, from `calibrate`, to be reported too.
        """
        if calibration is not None:
            checks.instance("calibration", calibration, Calibration)
        write_report(Report.of(findings_of(self), calibration, Workers()), path)

    def plot(self, mainshock_id: str | None = None, ax: Any = None) -> list[Axes]:
        """Draw one mainshock's p-values and events, or with no id the ROC curve and p-hat.

        These are figs. 1 and 2 of Moutote et al. (2021). A mainshock's own figure also has a map of
        its box and the outside triggers, which is not among the axes returned.

        Parameters
        ----------
        mainshock_id : str, optional
            A label of the table's index.
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        if mainshock_id is None:
            return findings_of(self).plot_overview(ax)
        return findings_of(self).plot_sequence(mainshock_id, ax)

    def plot_map(self, ax: Axes | None = None, *, faults: Any = None) -> Axes:
        """Draw the mainshocks on a map, with the anomalous ones on top.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        matplotlib axes
        """
        return mainshock_map(self.table, ax, faults)

    def plot_background(self, mainshock_id: str | None = None, ax: Any = None) -> list[Axes]:
        """Draw one mainshock's counts after declustering, or with no id how all of them rank.

        These are figs. 3a to 3c, and 3d, of Moutote et al. (2021).

        Parameters
        ----------
        mainshock_id : str, optional
            A label of the table's index.
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return findings_of(self).plot_background(mainshock_id, ax)

    def _summary(self) -> Summary:
        table, settings = self.table, findings_of(self).settings
        analysed = int((table["reason"] == "").sum())
        fits = " and ".join(map(settings.variant_name, settings.fixed_alpha))
        facts = {
            "test": f"{settings.window:g}-day window, {settings.tail} tail, "
            f"p < {settings.threshold:g} with {fits}",
            "null": "ETAS with triggers outside each box"
            if findings_of(self).sees_outside
            else "ETAS of each box alone",
            "anomalous": f"{table['anomalous'].sum()} of {analysed}",
            **_second_looks(table, settings.threshold),
            "under rival nulls": ", ".join(
                f"{(table[column] < settings.threshold).sum()} of {table[column].count()} ({name})"
                for column, name in RIVALS.items()
            ),
            "mainshock-specific": f"{table['specific'].sum()}",
            "anomalous after declustering": f"{table['background_anomalous'].sum()}, of which "
            f"{table['background_specific'].sum()} specific",
        }
        cautions = []
        if analysed < len(table):
            cautions.append(f"{len(table) - analysed} could not be analysed; see table['reason']")
        if doubtful := (table["cautions"] != "").sum():
            cautions.append(f"{doubtful} of {len(table)} need care; see table['cautions']")
        shown = [
            "magnitude",
            "mc",
            "events",
            "observed",
            "expected",
            "p_value",
            "p_hat",
            "specific",
            "survives_higher_mc",
            "before_p",
        ]
        anomalies = table[table["anomalous"]].filter(shown).astype({"events": int, "observed": int})
        return Summary(f"Foreshock scan of {len(table)} mainshocks", facts, anomalies, cautions)


def _second_looks(table: pd.DataFrame, threshold: float) -> dict[str, str]:
    if "before_p" not in table or table["higher_mc"].isna().all():
        return {}
    higher, before = (table[["higher_mc_p", "before_p"]] < threshold).sum()
    return {
        "of those, still so": f"{higher} at a higher Mc, and {before} from the earlier events alone"
    }


def scan_of(findings: Findings) -> ForeshockScan:
    """The findings as their user gets them."""
    return ForeshockScan(
        table=findings.table,
        fits=findings.fits,
        windows=findings.windows,
        local_catalogs=findings.local_catalogs,
        settings=findings.settings.record(),
        _fitted=findings.fitted,
        inputs=findings.inputs,
    )


def findings_of(scan: ForeshockScan) -> Findings:
    """The inverse of `scan_of`."""
    return Findings(
        table=scan.table,
        fits=scan.fits,
        windows=scan.windows,
        local_catalogs=scan.local_catalogs,
        settings=ScanSettings.of_record(scan.settings),
        fitted=scan._fitted,  # noqa: SLF001
        inputs=scan.inputs,
    )

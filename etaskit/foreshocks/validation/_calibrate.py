"""Turning a scan's raw p-values into probabilities."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Integers, Seed, Workers, checks, warn
from etaskit.catalog.internal import catalog_of
from etaskit.foreshocks.selection._select import mainshocks_of
from etaskit.foreshocks.testing._findings import Findings, run_scan
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._tables import episode_names
from etaskit.foreshocks.validation._calibration import Calibration
from etaskit.foreshocks.validation._candidates import Candidacy, drawn_rows, running_chances
from etaskit.foreshocks.validation._null import STABLE, Null, Simulator, require_temporal

_LEVELS = np.log10([*np.geomspace(1e-4, 0.009, 21), *np.arange(1, 101) / 100])
DRAWS = 16  # candidate mainshocks tested in each simulation, and as many other windows
_NEIGHBOUR = (
    "a larger neighbour's rupture could reach the box, which the simulations do not allow for"
)
_SELDOM = 0.1  # mainshocks a simulation


class Sample(NamedTuple):
    """log10 p under the null. Each row of `foreshock` is one independent catalog, of that `weight`."""

    weight: Floats
    foreshock: Floats
    other: Floats
    cautions: str = ""
    size_ratio: float = np.nan  # the median count of events in a simulation, over the real one

    def chance(self, level: float) -> tuple[float, float]:
        """Of a log10 p at or below `level`, counting the observed one as a draw; and its error."""
        hits, weight = (self.foreshock <= level).mean(axis=1), self.weight / self.weight.sum()
        one = weight @ weight / self.foreshock.shape[1]
        value = (weight @ hits + one) / (1 + one)
        return value, max(float(np.linalg.norm(weight * (hits - value))), one)

    def false_alarms(self, threshold: float) -> float:
        """The share of the null's mainshocks with a raw p-value below `threshold`."""
        hits = (self.foreshock < np.log10(threshold)).mean(axis=1)
        return float(self.weight @ hits / self.weight.sum())


def calibrate(
    scan: Findings, simulations: int, null: object, fdr: float, rng: Seed, workers: Workers
) -> Calibration:
    """See `ForeshockScan.calibrate`."""
    from statsmodels.stats.multitest import multipletests

    random, fdr = checks.generator(rng), checks.number("fdr", fdr, above=0, at_most=1)
    simulations = checks.count("simulations", simulations, at_least=10, at_most=100_000)
    analysed = scan.analysed
    if analysed.empty:
        raise InputError("no mainshock was analysed, so there is nothing to calibrate")
    if null is None:
        samples = _simulated(scan, analysed.index, simulations, random, workers)
    else:
        samples = dict.fromkeys(analysed.index, _from_ensemble(scan, null, workers))
    usable = {name: sample for name, sample in samples.items() if sample.weight.sum() > 0}
    if not usable:
        raise InputError("the null never gives a mainshock; lower min_events")
    threshold = scan.settings.threshold
    rows = [
        (
            *sample.chance(analysed["log10_p"][name]),
            sample.false_alarms(threshold),
            sample.size_ratio,
        )
        for name, sample in usable.items()
    ]
    found = pd.DataFrame(rows, list(usable), ["calibrated_p", "stderr", "chance", "size_ratio"])
    found.insert(2, "q_value", multipletests(found["calibrated_p"], method="fdr_bh")[1])
    table = scan.table[["magnitude", "observed", "expected", "p_value"]].join(found)
    table["anomalous"] = table["calibrated_p"] < threshold
    table["discovery"] = table["q_value"] <= fdr
    table["episode"] = episode_names(scan.local_catalogs, scan.settings.window)
    table["cautions"] = [
        samples[name].cautions if name in samples else "not analysed" for name in table.index
    ]
    if "neighbour_reaches" in scan.table:
        table.loc[scan.table["neighbour_reaches"], "cautions"] += f"; {_NEIGHBOUR}"
        table["cautions"] = table["cautions"].str.strip("; ")
    return Calibration(
        table=table,
        roc=_roc(list(usable.values()), scan.roc().table, random),
        threshold=threshold,
        fdr=fdr,
        null=f"{simulations:,} simulations of each fit"
        if null is None
        else "the mainshocks of an ensemble",
    )


def _simulated(
    scan: Findings,
    names: Iterable[str],
    simulations: int,
    rng: np.random.Generator,
    workers: Workers,
) -> dict[str, Sample]:
    require_temporal(scan.settings, "calibration, unless you pass null=")
    nulls = {name: Null.of(scan.fits_of(name), scan.settings.refit) for name in names}
    rules = {name: Candidacy.of(scan, name) for name in nulls}
    jobs = [(name, int(runs)) for name, null in nulls.items() for runs in null.batches(simulations)]
    seeds = rng.spawn(len(jobs))
    tasks = [
        (nulls[name], rules[name], runs, seed)
        for (name, runs), seed in zip(jobs, seeds, strict=True)
    ]
    work = functools.partial(simulate_batch, settings=scan.settings)
    pieces: dict[str, list[Floats]] = {name: [] for name in nulls}
    for (name, _), rows in zip(jobs, workers.map(work, tasks, "Calibrating"), strict=True):
        pieces[name].append(rows)
    return {
        name: _sample(np.vstack(pieces[name]), nulls[name], simulations, scan.settings.refit)
        for name in nulls
    }


def simulate_batch(
    task: tuple[Null, Candidacy, int, np.random.Generator], settings: ScanSettings
) -> Floats:
    """For each run kept: its expected number of mainshocks, its size, log10 p before them, and elsewhere."""
    null, rule, runs, rng = task
    simulator, facts = Simulator(null, settings, rng), []
    rarity, last = rule.rarities(null.law, simulator.magnitudes), null.period.end

    def choose(t: Floats, level: Integers) -> Floats:
        running, ends = (
            running_chances(t, level, rarity, rule),
            rng.uniform(rule.earliest, last, 2 * DRAWS),
        )
        facts.append((running[-1] if len(t) else 0.0, len(t)))
        if facts[-1][0]:
            ends[:DRAWS] = t[drawn_rows(running, DRAWS, rng)]
        return ends

    log10_p = simulator.log10_p(runs, choose)
    return np.column_stack([np.reshape(facts, (-1, 2)), log10_p.reshape(-1, 2 * DRAWS)])


def _sample(rows: Floats, null: Null, simulations: int, refit: bool) -> Sample:
    weight, size = rows[:, :2].T
    cautions, yields = [], weight.sum() / max(len(rows), 1)
    size_ratio = float(np.median(size)) / null.size if len(rows) else np.nan
    if not refit and null.scale < 1:
        cautions.append(
            "explosive or nearly so: the branching ratio was lowered from "
            f"{STABLE / null.scale:.2f} to {STABLE}"
        )
    if refit and not 2 / 3 < size_ratio < 1.5:
        cautions.append(f"a typical simulation has {size_ratio:.0%} of the real catalog's events")
    if len(rows) < simulations:
        cautions.append(f"{simulations - len(rows)} simulations grew too large and were dropped")
    if yields < _SELDOM:
        cautions.append(f"the fit seldom gives a mainshock ({yields:.2g} a simulation)")
    return Sample(
        weight,
        rows[:, 2 : 2 + DRAWS],
        rows[:, 2 + DRAWS :].ravel(),
        "; ".join(cautions),
        size_ratio,
    )


def _from_ensemble(scan: Findings, null: object, workers: Workers) -> Sample:
    """The p-values of another scan, or of the same scan of these catalogs."""
    if not isinstance(null, Findings):
        null = _scan_alike(scan.settings, null if isinstance(null, Iterable) else [null], workers)
    for key in ("window", "tail", "fixed_alpha"):
        if getattr(null.settings, key) != getattr(scan.settings, key):
            raise InputError(f"the scan given as null= has another {key}")
    for key in ("incompleteness", "background", "spacetime"):
        if getattr(null.settings, key) != getattr(scan.settings, key):
            warn(f"the scan given as null= has another {key}, so its p-values are of another test")
    values = null.table["log10_p"].dropna().to_numpy()
    other = null.largest_p().query("end != 0")["log10_p"].to_numpy()
    few = len(values) * scan.settings.threshold < 1
    caution = f"the null has only {len(values)} mainshocks" if few else ""
    return Sample(np.ones(len(values)), values[:, None], other, caution)


def _scan_alike(settings: ScanSettings, members: Iterable[object], workers: Workers) -> Findings:
    """Select and test the mainshocks of catalogs, or of simulator runs, as the real ones were."""
    found = [
        replace(local, mainshock_id=f"{index}/{local.mainshock_id}")
        for index, member in enumerate(members)
        for local in mainshocks_of(catalog_of(member, "catalog"), settings.rule.anywhere(), False)
    ]
    if not found:
        raise InputError(
            "the catalogs of null= have no mainshock by this scan's "
            "rule; scan them with another, and pass that scan"
        )
    mc = None if isinstance(settings.mc, Mapping) else settings.mc
    return run_scan(found, replace(settings, mc=mc, refit=True), workers)


def _roc(samples: list[Sample], observed: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The band is over 1,000 studies, each with one simulated mainshock for every real one."""
    studies, hits, alarms = np.zeros((1000, len(_LEVELS))), [], []
    for sample in samples:
        share = sample.weight / sample.weight.sum()
        drawn = sample.foreshock[
            rng.choice(len(share), 1000, p=share),
            rng.integers(sample.foreshock.shape[1], size=1000),
        ]
        studies += (drawn[:, None] <= _LEVELS) / len(samples)
        hits.append([share @ (sample.foreshock <= level).mean(axis=1) for level in _LEVELS])
        alarms.append(np.searchsorted(np.sort(sample.other), _LEVELS, "right") / len(sample.other))
    low, high = np.quantile(studies, [0.025, 0.975], axis=0)
    table = pd.DataFrame(
        {
            "log10_p": _LEVELS,
            "false_positive_rate": np.mean(alarms, axis=0),
            "true_positive_rate": np.mean(hits, axis=0),
            "low": low,
            "high": high,
        }
    )
    rows = np.searchsorted(observed["log10_p"], _LEVELS, "right")
    for name in ("false_positive_rate", "true_positive_rate"):
        table[f"observed_{name}"] = np.append(0, observed[name])[rows]
    return table

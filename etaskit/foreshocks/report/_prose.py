"""A report's findings in words, as plain text."""

import pandas as pd

from etaskit.catalog.internal import axis_of
from etaskit.foreshocks.report._content import Report
from etaskit.foreshocks.validation._placebo import left_out

_TELLING = 0.01  # the p-value below which a trait counts as found; a report tests many


def data(report: Report) -> list[str]:
    """What was scanned."""
    scan, mc = report.scan, report.table["mc"].dropna()
    catalog = scan.local_catalogs[0].catalog
    lines = [
        f"Input files: {', '.join(scan.inputs)}."
        if scan.inputs
        else "The catalog was given from Python or by name, not as files."
    ]
    if scan.settings.selection is not None:
        lines.append(
            f"The catalog runs from {axis_of(catalog).describe(catalog.start, catalog.end)}."
        )
    if len(mc):
        spread = (
            f"{mc.min():g} to {mc.max():g}, with a median of {mc.median():g}"
            if mc.nunique() > 1
            else f"{mc.min():g}"
        )
        lines.append(f"The magnitude of completeness, Mc, is {spread}.")
    return lines


def departure(report: Report) -> list[str]:
    """Whether the activity departs from ETAS."""
    table, settings, calibration = report.table, report.scan.settings, report.calibration
    analysed, (found, specific) = (
        (table["reason"] == "").sum(),
        table[["anomalous", "specific"]].sum(),
    )
    poisson, gamma = (table[["poisson_p", "gamma_p"]] < settings.threshold).sum()
    first = (
        f"{found} of {analysed} mainshocks follow more events in {settings.window:g} days than ETAS expects, "
        f"at p < {settings.threshold:g}. For {specific} of them, such activity is rare at other times."
    )
    if found and "survives_higher_mc" in table and settings.refit:
        higher, before = (table[["higher_mc_p", "before_p"]] < settings.threshold).sum()
        first += f" The count is {higher} at a higher Mc, and {before} with fits to the earlier events alone."
    lines = [
        first,
        "Events outside each box trigger inside it."
        if report.scan.sees_outside
        else "The model sees each box alone, so aftershocks of events outside can pass for anomalies.",
        f"Of the {table['poisson_p'].count()} with enough earlier events for simpler tests, a "
        "constant Poisson "
        f"background would flag {poisson}, and gamma-distributed gaps {gamma}. "
        "Both can mistake ordinary cascades for anomalies.",
    ]
    if calibration is None:
        lines.append("These p-values are raw; calibration finds how often ETAS itself gives them.")
    else:
        remaining, discoveries = calibration.table[["anomalous", "discovery"]].sum()
        lines.append(
            f"ETAS itself would give {calibration.expected_by_chance:.1f} anomalies (p = "
            f"{calibration.p_value:.2g}). "
            f"After calibration the count is {remaining}, and {discoveries} at a false-discovery "
            f"rate of {calibration.fdr:.0%}. The null is {calibration.null}."
        )
    return lines + [
        f"{len(table) - analysed} could not be analysed; the reasons are below."
    ] * bool(analysed < len(table))


def peculiarity(report: Report) -> list[str]:
    """Whether that is peculiar to large events."""
    if (placebo := report.placebo) is None:
        return ["This cannot be told, since no smaller event in the boxes can serve as a placebo."]
    (low, high), flagged = placebo.magnitudes, placebo.table["anomalous"].sum()
    answer = "are flagged more often than" if placebo.p_value < 0.05 else "cannot be told from"
    return [
        f"Placebos are events of M{low:g} to {high:g} that pass the same rule in the same boxes. "
        "The test flags "
        f"{flagged} of {len(placebo.table):,}, a placebo rate of {placebo.rate:.1%}. At that rate, "
        f"{placebo.expected:.1f} of the mainshocks would be anomalous.",
        "But large events may follow busier years than small ones can, and busy times are flagged more "
        "easily. So we compare only events whose previous year had a similar largest magnitude. The "
        f"mainshocks then {answer} the placebos (p = {placebo.p_value:.2g}). Windows that share events "
        "count once.",
        *(f"Caution: {caution}." for caution in (*left_out(placebo), *placebo.cautions)),
    ]


def verdict(row: pd.Series, threshold: float) -> str:
    """A few words."""
    if row["reason"]:
        return "Not analysed"
    if not row["anomalous"]:
        return "Consistent with a cascade"
    if row.get("calibrated_p", 0) >= threshold:
        return "Anomalous only before calibration"
    if row.get("neighbour_reaches"):
        return "In doubt: beside a larger rupture"
    return "Anomalous, and rare here" if row["specific"] else "Anomalous, but common here"


def when_and_where(row: pd.Series) -> str:
    """A mainshock's date and place."""
    when = (
        f"{row['time'].isoformat(' ')[:19]} UTC"
        if pd.notna(row.get("time"))
        else f"Day {row['t']:g}"
    )
    if pd.notna(row.get("latitude")):
        north, east = row["latitude"], (row["longitude"] + 180) % 360 - 180
        return f"{when}, at {abs(north):.3f}°{'NS'[bool(north < 0)]} {abs(east):.3f}°{'EW'[bool(east < 0)]}."
    return (
        f"{when}, at x = {row['x']:.1f} km, y = {row['y']:.1f} km."
        if pd.notna(row.get("x"))
        else f"{when}."
    )


def test(row: pd.Series, threshold: float) -> str:
    """A mainshock's counts and verdict, and what bears on them."""
    if row["reason"]:
        return "Not analysed."
    parts = [
        f"{row['observed']:,} events at or above Mc {row['mc']:g}, where ETAS expects "
        f"{row['expected']:,.1f}.",
        f"{verdict(row, threshold)}.",
    ]
    if pd.notna(row.get("higher_mc_p")):
        outcome = "holds" if row["survives_higher_mc"] else "does not hold"
        parts.append(
            f"The anomaly {outcome} at Mc {row['higher_mc']:g}, with {row['higher_mc_observed']:,.0f} events "
            f"for {row['higher_mc_expected']:,.1f} (p = {row['higher_mc_p']:.2g})."
        )
    if row.get("neighbour_id"):
        parts.append(
            f"A larger neighbour, the M{row['neighbour_magnitude']:.1f} {row['neighbour_id']}, came "
            f"{row['neighbour_days']:.3g} days earlier and {row['neighbour_km']:.0f} km away."
        )
    if row.get("episode", row.name) != row.name:
        parts.append(f"Its window belongs to the same episode as that of {row['episode']}.")
    return " ".join(parts)


def traits(row: pd.Series) -> str:
    """A row of `ForeshockScan.describe`."""
    parts = [
        f"The excess is {row['excess']:,.0f} events ({row['excess_low']:,.0f} to {row['excess_high']:,.0f})."
    ]
    if pd.notna(row["onset_days"]):
        parts.append(f"It began {row['onset_days']:.3g} days before the mainshock.")
    if pd.notna(p := row["acceleration_p"]):
        parts.append(
            f"It {'accelerates' if p < _TELLING else 'does not clearly accelerate'} more than "
            f"cascades do (p = {p:.2g})."
        )
    if pd.notna(p := row["migration_p"]):
        moving = f"migrates at {row['migration_speed']:.2g} km a day toward {row['migration_azimuth']:.0f}°"
        parts.append(f"It {moving if p < _TELLING else 'does not clearly migrate'} (p = {p:.2g}).")
    if pd.notna(p := row["b_p"]):
        parts.append(
            f"Its b-positive is {row['b_before']:.2f}, against the usual {row['b_usual']:.2f} (p = {p:.2g})."
        )
    return " ".join(parts)

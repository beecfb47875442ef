"""Whoever follows the advice ends with the right events, or with a refusal."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import etaskit as ek
from tests.io.reading import advice_in, read

pytestmark = pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")

# Each way to write a time, as English headers and strftime patterns.
TIMES = [
    {"time": "%Y-%m-%dT%H:%M:%S"},
    {"time": "%Y%m%d%H%M%S"},
    {"date": "%Y/%m/%d", "time": "%H:%M:%S"},
    {"date": "%d/%m/%Y", "time": "%H:%M:%S"},
    {"date": "%m/%d/%y", "time": "%H:%M:%S"},
    {"date": "%d %b %Y", "time": "%H:%M", "second": "%S"},
    {"date": "%Y%m%d", "time": "%H%M%S"},
    {"date": "%Y-%m-%d", "hour": "%H", "minute": "%M", "second": "%S"},
    {"year": "%Y", "month": "%m", "day": "%d", "hour": "%H", "minute": "%M", "second": "%S"},
]
CENTRES = [(35.7, -117.5), (42.8, 13.2), (-41.1, 174.2), (4.5, -74.1), (-6.5, 107.6), (64.1, -21.4)]


def true_events(rng, count, centre, days):
    seconds = np.sort(rng.integers(0, days * 86400, count))
    return pd.DataFrame(
        {
            "time": pd.Timestamp("2016-03-01", tz="UTC") + pd.to_timedelta(seconds, "s"),
            "latitude": (centre[0] + rng.normal(0, 0.3, count)).round(4),
            "longitude": (centre[1] + rng.normal(0, 0.3, count)).round(4),
            "depth": rng.uniform(0.5, rng.choice([8, 30, 200]), count).round(rng.choice([0, 1, 2])),
            "magnitude": (1.05 + rng.exponential(0.5, count)).round(2),
        }
    )


def decoys(rng, count):
    return {
        "rms": rng.uniform(0.05, 0.9, count).round(2),
        "gap": rng.integers(20, 340, count),
        "number": np.arange(count) + 1,
        "place": rng.choice(["Here", "There"], count),
    }


@st.composite
def layouts(draw):
    """A file's text, and the events in it."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = draw(st.sampled_from([3, 12, 60]))
    events = true_events(
        rng, count, draw(st.sampled_from(CENTRES)), draw(st.sampled_from([2, 700]))
    )
    patterns = draw(st.sampled_from(TIMES))
    spare = decoys(rng, count)
    groups = [
        {name: events["time"].dt.strftime(pattern) for name, pattern in patterns.items()},
        *({name: events[name]} for name in events.columns[1:]),
        *(
            {name: spare[name]}
            for name in draw(st.sets(st.sampled_from(sorted(spare)), max_size=2).map(sorted))
        ),
    ]
    table = pd.DataFrame(
        {k: v for group in draw(st.permutations(groups)) for k, v in group.items()}
    )
    known = draw(st.sampled_from([0, 0.5, 0.8]))
    table.columns = [
        name if rng.random() < known else f"qx{'abcdefghijklmnop'[k]}"
        for k, name in enumerate(table)
    ]
    header = known > 0 or draw(st.booleans())
    return table.to_csv(index=False, header=header, sep=draw(st.sampled_from(",;\t"))), events


def is_right(found, events):
    return len(found) == len(events) and all(
        name in found and found[name].tolist() == events[name].tolist() for name in events
    )


@settings(max_examples=250)
@given(layouts())
def test_following_advice_never_gives_other_events(layout):
    text, events = layout
    try:
        outcomes = [read(text)]
    except ek.EtaskitError as error:
        outcomes = [read(text, **options) for options in advice_in(error)]  # every one must read
        event(f"{len(outcomes)} pieces of advice")
    # Several pieces of advice are a question, such as whether the day comes first.
    assert not outcomes or any(is_right(found, events) for found in outcomes)


def test_advice_is_given_where_the_values_leave_no_doubt():
    events = true_events(np.random.default_rng(0), 60, CENTRES[0], 700).assign(
        depth=np.arange(60.0) % 25
    )
    for patterns in TIMES:
        table = events.drop(columns="time").assign(
            **{k: events["time"].dt.strftime(v) for k, v in patterns.items()}
        )
        text = table.to_csv(
            index=False, header=[f"qx{letter}" for letter in "abcdefghij"[: table.shape[1]]]
        )
        with pytest.raises(ek.EtaskitError) as error:
            read(text)
        [options] = advice_in(error.value)
        assert is_right(read(text, **options), events)

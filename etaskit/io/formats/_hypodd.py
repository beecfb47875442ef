"""The ``.reloc`` and ``.loc`` files of hypoDD, whose offsets and errors are in metres."""

from etaskit.io.tables._positional import positional

_COMMON = (
    "event_id latitude longitude depth offset_x offset_y offset_z error_x error_y error_z "
    "year month day hour minute second magnitude"
)
HYPODD = positional("hypodd", [f"{_COMMON} nccp nccs nctp ncts rcc rct cid", f"{_COMMON} cid"])

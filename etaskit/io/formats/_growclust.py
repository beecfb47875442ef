"""GrowClust's ``out.growclust_cat``. The relocated hypocentre is taken."""

from etaskit.io.tables._positional import positional

GROWCLUST = positional(
    "growclust",
    [
        "year month day hour minute second event_id latitude longitude depth magnitude "
        "qID cID nbranch qnpair qndiffP qndiffS rmsP rmsS eh ez et latC lonC depC"
    ],
)

"""Public catalogs, from the folder named by ``ETASKIT_DATA`` or downloaded once."""

from etaskit.datasets._moutote import moutote2021
from etaskit.datasets._qtm import qtm

__all__ = ["moutote2021", "qtm"]

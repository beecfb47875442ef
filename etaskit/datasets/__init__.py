"""Public catalogs, from the folder named by ``ETASKIT_DATA`` or downloaded once, and a simulated one."""

from etaskit.datasets._example import example
from etaskit.datasets._moutote import moutote2021
from etaskit.datasets._qtm import qtm

__all__ = ["example", "moutote2021", "qtm"]

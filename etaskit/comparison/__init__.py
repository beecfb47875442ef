"""Setting any two catalog generators side by side."""

from etaskit.comparison._ensemble_fit import EnsembleFit, fit_etas_to_ensemble
from etaskit.comparison._ensembles import EnsembleComparison, compare_ensembles

__all__ = ["EnsembleComparison", "EnsembleFit", "compare_ensembles", "fit_etas_to_ensemble"]

"""Uncertainty and residual tests, for any ETAS fit."""

"""Geometry, and sums of kernels over many events. Nothing here knows of a model or a catalog."""

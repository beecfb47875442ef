"""Choosing mainshocks and cutting their local catalogs."""

"""ETAS in time alone."""

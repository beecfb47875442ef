"""ETAS in space and time."""

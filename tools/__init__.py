"""Checks on the source that no library offers."""

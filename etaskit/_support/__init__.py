"""Errors, checks, files, storage, the parallel map and display."""

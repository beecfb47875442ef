"""Fitting each local catalog and testing its windows."""

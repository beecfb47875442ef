"""Parsing any table: its cells, headers, times and numbers."""

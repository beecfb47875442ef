"""Simulating event by event, for models in which an event's offspring depend on the others."""

"""The terms of the space-time rate, each worked out for the events of a catalog."""

"""A scan as a web page."""

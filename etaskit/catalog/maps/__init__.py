"""The base map that every map is drawn on."""

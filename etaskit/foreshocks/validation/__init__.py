"""How far a scan can be trusted: calibration, sensitivity and power."""

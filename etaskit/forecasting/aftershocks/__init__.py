"""Forecasts of one aftershock sequence, from a prior and the events so far."""

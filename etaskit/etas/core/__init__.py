"""What every ETAS model and fit has: parameters, settings and the branching cascade."""

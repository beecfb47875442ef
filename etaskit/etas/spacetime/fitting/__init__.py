"""The likelihoods of the space-time model, and the search for their maxima."""

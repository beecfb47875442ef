"""The figures of docs/papers.md, with a module for each paper that needs more than one call."""

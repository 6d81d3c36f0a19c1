"""Regression trees: growing one, pruning it, and judging one that was cut by hand."""

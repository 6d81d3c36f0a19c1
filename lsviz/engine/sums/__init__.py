"""Sums over the rows, without an n x K matrix."""

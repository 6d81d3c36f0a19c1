"""Partitioning-based least squares regression."""

"""Moved to ``monte_carlo``."""

from lsviz.study.monte_carlo import reproduce_table1, simulate

__all__ = ["reproduce_table1", "simulate"]

"""Losses other than least squares. At its optimum each is a weighted least squares fit to a working response.

Everything after that fit (variances, the penalty, the band) is therefore the same as for a mean.
"""

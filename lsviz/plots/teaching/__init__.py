"""The figures of the Bias page and the Coverage lab."""

"""The views of the Coverage lab."""

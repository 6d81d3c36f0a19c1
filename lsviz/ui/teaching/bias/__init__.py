"""The views of the Bias page."""

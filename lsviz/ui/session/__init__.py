"""One visitor's view, data and cached results."""

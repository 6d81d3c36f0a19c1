"""Results in words: what was fitted, what it shows, and reasons to doubt it."""

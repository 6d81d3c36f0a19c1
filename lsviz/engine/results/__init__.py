"""What callers get back, and its words."""

"""What callers get back, as numbers. ``lsviz.narrative`` adds the words."""

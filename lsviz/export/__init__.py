"""A view as a script, a report or a figure."""

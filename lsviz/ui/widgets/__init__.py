"""The pieces that every page is drawn with."""

"""From columns of cells to numbers, dates, times and labels."""

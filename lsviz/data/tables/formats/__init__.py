"""One reader for each file format. Each finds the table, and leaves the meaning of its cells to `values`."""

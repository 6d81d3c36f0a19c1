"""A sample fitted on a partition, with its variance."""

"""The parts of the Bias, Coverage lab and Learn pages."""

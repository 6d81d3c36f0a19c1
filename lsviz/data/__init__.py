"""Tables, example data and simulated processes."""

"""The parts of the Explore, Tune and Groups pages."""

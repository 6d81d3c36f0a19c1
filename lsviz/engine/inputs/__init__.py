"""Users' columns and options, checked and put in the engine's terms."""

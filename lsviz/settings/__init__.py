"""What is on screen, as a value that can be stored in a link or a file."""

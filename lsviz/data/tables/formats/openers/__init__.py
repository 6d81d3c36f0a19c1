"""What runs in the child process that `isolation` starts.

Each module has a `read(data, check_shape, ...)`, and imports nothing from lsviz, which would take a second to load.
"""

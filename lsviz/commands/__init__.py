"""The subcommands. A module with an ``add_parser`` function is one."""

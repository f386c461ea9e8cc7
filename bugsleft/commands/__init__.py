"""A file per command, with `configure(parser)` and `run(args) -> exit code`."""

"""One family to a file, which lists its models in `MODELS`. The registry finds them by itself."""

class SourceError(Exception):
    """Source or a repository that cannot be read. The message names the place and the cure."""

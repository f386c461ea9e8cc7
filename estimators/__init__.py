"""Numbers in, estimates out. Nothing here reads a file or prints."""

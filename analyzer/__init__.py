"""Source in, counts out."""

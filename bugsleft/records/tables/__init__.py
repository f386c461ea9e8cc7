"""The one reader of tables, whatever their format. Start at `reader`."""

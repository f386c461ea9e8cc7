"""Writers. Each is a module with `render(result) -> str`."""

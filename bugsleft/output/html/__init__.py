"""One self-contained page per command. Templates, style and scripts are in assets/."""

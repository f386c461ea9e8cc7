"""What a file's name says of its content."""


def is_notebook(name: str) -> bool:
    return name.lower().endswith(".ipynb")

# The hooks run from the development environment: pip install -e ".[dev]"
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: bugsleft
        name: bugsleft
        entry: bugsleft hook
        language: system
        files: (?i)\.(py|pyw|ipynb)$
        require_serial: true
        verbose: true

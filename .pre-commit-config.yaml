# `pre-commit install` runs these before each commit. They use the versions that `make lint` pins.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, its format check, and mypy
        entry: make lint
        language: system
        types: [python]
        pass_filenames: false

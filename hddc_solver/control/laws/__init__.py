"""What the wheels are told. docs/control.md derives the laws."""

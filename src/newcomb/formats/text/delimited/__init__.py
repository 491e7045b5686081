"""Text that does not describe its own columns, read as its plan says."""

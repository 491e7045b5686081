"""The types of cells: how text gets one, and what each becomes in a format that lacks it."""

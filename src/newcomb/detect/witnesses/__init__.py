"""What a file says twice, set against the way it was read."""

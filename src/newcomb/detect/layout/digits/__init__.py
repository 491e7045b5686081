"""Find the fields of a fixed-width file from its digits, by their places in the line."""

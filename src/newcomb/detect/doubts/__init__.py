"""Columns that are not used, yet look as if they bear on the position. Each gets a notice."""

"""Catalogues: which column means what, and the way from a file to a converted file."""

"""A conversion as arithmetic: its constants, what happens to one star, and the loops over many."""

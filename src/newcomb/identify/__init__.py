"""`match`: from two catalogues to the identifications, their columns and their report."""

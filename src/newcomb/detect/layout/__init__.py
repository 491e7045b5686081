"""From the first lines of a file to the keys of its layout."""

"""The evidence for what each column holds, and a search for each role that a column can have."""

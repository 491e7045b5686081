"""The plan: every decision about a table, as one frozen value, and its TOML."""

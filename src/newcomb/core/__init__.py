"""Stars, frames, and the conversion with its kernel."""

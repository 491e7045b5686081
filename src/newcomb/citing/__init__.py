"""What a run did, as a paragraph for a paper and as its references."""

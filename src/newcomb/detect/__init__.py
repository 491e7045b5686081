"""From a file and the options to a plan, with the evidence for each choice and the doubts left."""

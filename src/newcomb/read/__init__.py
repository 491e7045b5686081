"""From a plan and a batch to `Stars`. Nothing here guesses: a row that breaks the plan is bad."""

"""Each instrument against the others, with a file for each check. docs/faults.md says what they can notice."""

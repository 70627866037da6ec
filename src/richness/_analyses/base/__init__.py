"""What all analyses are made of: the record, the shared options, and the wording of results."""

"""Strong structural controllability: forcing, and the search for the rows that start it."""

"""A user's own functions: finding them by name, and taking what a solver of theirs returns."""

"""The MILP back end: PuLP models in the place of graph algorithms."""

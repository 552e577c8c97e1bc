"""The strong sense: the search of `combinatorial`, alone or before the MILP."""

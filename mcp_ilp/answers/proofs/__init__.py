"""The kinds of proof, one for each sense."""

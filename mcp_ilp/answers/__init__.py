"""The result types, each with its sentences, its JSON and its DataFrame."""

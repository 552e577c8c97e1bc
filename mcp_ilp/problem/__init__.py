"""The problem: `System`, and what it is made from."""

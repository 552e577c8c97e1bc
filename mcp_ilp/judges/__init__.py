"""Checkers that share no algorithm with the back ends."""

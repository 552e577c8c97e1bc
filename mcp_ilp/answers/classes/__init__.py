"""The answers of `roles`, `links` and `profile`: plain pandas objects, and their other forms."""

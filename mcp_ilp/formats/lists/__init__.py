"""Lists of equations, and their costs."""

"""From equations, typed or in SymPy, to matrices."""

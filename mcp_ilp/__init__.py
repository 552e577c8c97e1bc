"""Fewest inputs for structural controllability of descriptor systems."""

from mcp_ilp.system import System

__all__ = ["System"]

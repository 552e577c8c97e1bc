"""Files in and out, one module a format. `read` tells them apart."""

from mcp_ilp.formats.reading import read

__all__ = ["read"]

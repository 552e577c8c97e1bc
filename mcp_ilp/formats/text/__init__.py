"""From text or a sheet to cells and numbers."""

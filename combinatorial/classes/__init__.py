"""Classes of rows, entries and nodes, over all maximum matchings that cover the required rows."""

"""From a study's rows to its tables and figures."""

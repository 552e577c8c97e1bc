"""From a study's systems to the rows in its folder."""

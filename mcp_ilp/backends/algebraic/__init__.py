"""The back end for a model's own values: eigenvalues and their multiplicities modulo a prime."""

"""Finding matrices, with the workers and the store of ``classify``."""

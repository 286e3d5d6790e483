"""Private. Named matrices and families, the complete lists of classes, and the tables of the paper."""

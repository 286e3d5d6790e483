"""Private. What a matrix is: a member of a family, the result of a construction, or one of the known ones."""

"""Private. Questions about a matrix, answered by the search and backed by a proof or a tolerance."""

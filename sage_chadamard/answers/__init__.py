"""Private. Questions about a matrix, answered by the search and backed by a proof or a tolerance."""

from .._saving import keep_importable

keep_importable(__name__, "solving")

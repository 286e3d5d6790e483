"""Private. Questions about a matrix, answered by the search and backed by a proof or a tolerance."""

from ..support.saving import keep_importable

keep_importable(__name__, "solving")

"""Private. Named matrices and families, the complete lists of classes, and the tables of the paper."""

from ..support.saving import keep_importable

keep_importable(__name__, "identification", "implicit", "members", "nonaffine")

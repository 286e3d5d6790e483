"""Private. Named matrices and families, the complete lists of classes, and the tables of the paper."""

import sys
from types import ModuleType

from .._saving import retired

# Pickles of release 1.0.0 import these modules.
for _name in ("catalogues", "identification", "implicit", "members", "nonaffine"):
    _module = sys.modules[f"{__name__}.{_name}"] = ModuleType(f"{__name__}.{_name}")
    vars(_module)["__getattr__"] = retired(_module.__name__)

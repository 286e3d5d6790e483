"""The ``chadamard`` command. Start at ``common``, and then read ``equivalence`` for three typical commands.

``common`` has the program itself, ``main``, with the shared options, the reading of a SOURCE, and the printing. Each
other module adds its commands to ``main`` when it is imported here. They only ask the library and print its answers.

- ``equivalence``: aut, equiv and canon
- ``identification``, ``certification``, ``classification``: identify, certify and classify
- ``families``: families and family
- ``invariants``, ``doctor``: the commands of those names
- ``searches``: enumerate and find
- ``unbiased``: mub
- ``catalogue``: list and table
- ``files``: convert, export and plot
"""

from . import (  # noqa: F401
    catalogue,
    certification,
    classification,
    doctor,
    equivalence,
    families,
    files,
    identification,
    invariants,
    searches,
    unbiased,
)
from .common import main

__all__ = ["main"]

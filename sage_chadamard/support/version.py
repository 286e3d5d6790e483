"""Where the package is, and its version.

The version stands only in ``gap/VERSION``, since GAP must find it even in a copy of that folder alone.
"""

from pathlib import Path

HOME = Path(__file__).resolve().parents[1]


def package_directory() -> Path:
    """Return the GAP package: inside the installed Python package, or beside it in a checkout."""
    return HOME / "_gap" if (HOME / "_gap" / "PackageInfo.g").exists() else HOME.parent / "gap"


VERSION = (package_directory() / "VERSION").read_text(encoding="ascii").strip()

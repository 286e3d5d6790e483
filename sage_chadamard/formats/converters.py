"""A script that makes a zip archive of a file: of a .mat file's square arrays, or of a spreadsheet's sheets as text.

It reads standard input and writes standard output. Its arguments are the library to use, the largest order to load, the
deepest nesting of cells and structs, and the module search path.
"""

import math
import re
import resource
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any


def _is_wanted(shape: tuple[int, ...]) -> bool:
    if sys.argv[1] == "any shape":
        return 1 < math.prod(shape) <= int(sys.argv[2]) ** 2
    return len(shape) > 1 and shape[1] > 1 and (shape[0] == shape[1] or shape[2:] == shape[1:2])


def _squares(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield the square arrays inside a value, named as MATLAB would reach them."""
    if depth < 0:
        sys.exit(f"cells and structs are nested deeper than the limit of {sys.argv[3]}")
    if not hasattr(value, "dtype"):
        return
    if value.dtype.names or value.dtype.kind == "O":
        for k, item in enumerate(value.ravel(order="F"), 1):
            if value.dtype.names is None:
                yield from _squares(f"{name}{{{k}}}", item, depth - 1)
            for key in value.dtype.names or ():
                yield from _squares(f"{name}{f'({k})' * (value.size > 1)}.{key}", item[key], depth - 1)
    elif value.dtype.kind in "biufc" and _is_wanted(value.shape):
        yield name, value


def _variables(file: Any) -> Iterator[tuple[Any, str, tuple[int, ...], str]]:
    """Yield the name, shape and kind of each variable, after a file to load it from.

    ``whosmat`` fails on MATLAB's objects, such as strings and tables, which have no shape. So it gets one at a time.
    """
    from scipy.io import matlab, whosmat

    try:
        from scipy.io.matlab import varmats_from_mat
    except ImportError:  # older versions, such as Debian 12's, have it only here
        from scipy.io.matlab._mio5 import varmats_from_mat
    parts = [part for _, part in varmats_from_mat(file)] if matlab.matfile_version(file)[0] == 1 else [file]
    for part in parts:
        try:
            listed = whosmat(part)
        except TypeError:
            # An object still loads, and a damaged variable does not.
            matlab.loadmat(part)
            continue
        yield from ((part, *entry) for entry in listed)


def _arrays(max_order: int, max_depth: int) -> None:
    import numpy as np
    from scipy.io import loadmat

    with zipfile.ZipFile(sys.stdout.buffer, "w") as archive:
        for file, variable, shape, kind in _variables(sys.stdin.buffer):
            is_numeric = re.match("double|single|u?int|logical|sparse", kind)
            if not (_is_wanted(shape) if is_numeric else kind in ("cell", "struct")):
                continue
            file.seek(0)
            is_large = is_numeric and shape[1] > max_order
            value = np.broadcast_to(0, shape) if is_large else loadmat(file, variable_names=[variable])[variable]
            for name, array in _squares(variable, value, max_depth):
                if f"{name}.npy" in archive.namelist():
                    sys.exit(f"it has two variables that are named {name}")
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    if array.shape[1] > max_order:
                        # The header is enough for the reader to refuse it.
                        header = {"descr": "<f8", "fortran_order": False, "shape": (int(array.shape[1]),) * 2}
                        np.lib.format.write_array_header_1_0(member, header)
                        continue
                    array = array.toarray() if hasattr(array, "toarray") else array
                    # MATLAB stacks matrices along the last axes.
                    if array.ndim > 2 and array.shape[0] == array.shape[1]:
                        array = np.moveaxis(array.reshape(*array.shape[:2], -1, order="F"), 2, 0)
                    np.lib.format.write_array(member, np.ascontiguousarray(array), allow_pickle=False)


def _sheets(max_order: int, max_depth: int) -> None:
    from python_calamine import CalamineWorkbook

    # One far cell makes the library fill in all the others.
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_DATA, (64 * max(max_order, 4096) ** 2,) * 2)
    book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
    with zipfile.ZipFile(sys.stdout.buffer, "w") as archive:
        for name in book.sheet_names:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            cells = ([re.sub(r"[\s;]", " ", str(cell)).removesuffix(".0") for cell in row] for row in rows)
            archive.writestr(f"sheet {name}", "\n".join(";".join(row).strip(";") for row in cells))


if __name__ == "__main__":
    sys.path[:] = sys.argv[4:]
    try:
        (_sheets if sys.argv[1] == "python_calamine" else _arrays)(int(sys.argv[2]), int(sys.argv[3]))
    except Exception as error:  # the libraries raise many kinds on a damaged file
        sys.exit(f"the file is damaged ({' '.join(str(error).split()) or type(error).__name__})")
    print("done", file=sys.stderr)

"""A script that copies the square arrays of a MATLAB file on standard input to an .npz file on standard output.

Its arguments are the largest order to load, the deepest nesting of cells and structs, and the module search path.
"""

import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any


def _is_square(shape: tuple[int, ...]) -> bool:
    return len(shape) in (2, 3) and shape[1] > 1 and shape[1] in (shape[0], *shape[2:])


def _squares(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield the square arrays inside a value, named as MATLAB would reach them."""
    if depth < 0:
        sys.exit(f"cells and structs are nested deeper than the limit of {sys.argv[2]}")
    if not hasattr(value, "dtype"):
        return
    if value.dtype.names or value.dtype.kind == "O":
        for k, item in enumerate(value.ravel(order="F"), 1):
            if value.dtype.names is None:
                yield from _squares(f"{name}{{{k}}}", item, depth - 1)
            for key in value.dtype.names or ():
                yield from _squares(f"{name}{f'({k})' * (value.size > 1)}.{key}", item[key], depth - 1)
    elif value.dtype.kind in "biufc" and _is_square(value.shape):
        yield name, value


def convert(max_order: int, max_depth: int) -> None:
    import numpy as np
    from scipy.io import loadmat, whosmat

    file = sys.stdin.buffer
    with zipfile.ZipFile(sys.stdout.buffer, "w") as archive:
        for variable, shape, kind in whosmat(file):
            is_numeric = re.match("double|single|u?int|logical|sparse", kind)
            if not (_is_square(shape) if is_numeric else kind in ("cell", "struct")):
                continue
            file.seek(0)
            is_large = is_numeric and shape[1] > max_order
            value = np.broadcast_to(0, shape) if is_large else loadmat(file, variable_names=[variable])[variable]
            for name, array in _squares(variable, value, max_depth):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    if array.shape[1] > max_order:
                        # The header is enough for the reader to refuse it.
                        header = {"descr": "<f8", "fortran_order": False, "shape": (int(array.shape[1]),) * 2}
                        np.lib.format.write_array_header_1_0(member, header)
                        continue
                    array = array.toarray() if hasattr(array, "toarray") else array
                    # MATLAB stacks matrices along the last axis.
                    stacked = (
                        np.moveaxis(array, 2, 0) if array.ndim == 3 and array.shape[0] == array.shape[1] else array
                    )
                    np.lib.format.write_array(member, np.ascontiguousarray(stacked), allow_pickle=False)
        if not archive.namelist():
            sys.exit("the .mat file holds no square matrix")


if __name__ == "__main__":
    sys.path[:] = sys.argv[3:]
    try:
        convert(int(sys.argv[1]), int(sys.argv[2]))
    except NotImplementedError:
        sys.exit("version 7.3 of .mat cannot be read; save with -v7")
    except Exception as error:  # scipy raises many kinds on a damaged file
        sys.exit(f"the .mat file is damaged ({' '.join(str(error).split())})")

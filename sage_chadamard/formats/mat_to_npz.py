"""A script that copies the square arrays of a MATLAB file on standard input to an .npz file on standard output.

Its arguments are the largest order to load, and then the module search path.
"""

import re
import sys
import zipfile


def convert(max_order: int) -> None:
    import numpy as np
    from scipy.io import loadmat, whosmat

    file = sys.stdin.buffer
    with zipfile.ZipFile(sys.stdout.buffer, "w") as archive:
        for name, shape, kind in whosmat(file):
            square = len(shape) in (2, 3) and shape[1] > 1 and shape[1] in (shape[0], *shape[2:])
            if not (square and re.match("double|single|u?int|logical", kind)):
                continue
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                if shape[1] > max_order:
                    # The header is enough for the reader to refuse it.
                    header = {"descr": "<f8", "fortran_order": False, "shape": (int(shape[1]),) * 2}
                    np.lib.format.write_array_header_1_0(member, header)
                    continue
                file.seek(0)
                array = np.asarray(loadmat(file, variable_names=[name])[name])
                # MATLAB stacks matrices along the last axis.
                stacked = np.moveaxis(array, 2, 0) if array.ndim == 3 and shape[0] == shape[1] else array
                np.lib.format.write_array(member, np.ascontiguousarray(stacked), allow_pickle=False)
        if not archive.namelist():
            sys.exit("the .mat file holds no square matrix")


if __name__ == "__main__":
    sys.path[:] = sys.argv[2:]
    try:
        convert(int(sys.argv[1]))
    except NotImplementedError:
        sys.exit("version 7.3 of .mat cannot be read; save with -v7")
    except Exception as error:  # scipy raises many kinds on a damaged file
        sys.exit(f"the .mat file is damaged ({' '.join(str(error).split())})")

"""What a user might define. ``stored/objects-1.1.0.sobj`` names these as members of the module ``user_classes``."""

import numpy as np

from sage_chadamard import ClassStore, ComplexHadamardMatrix, HadamardFamily


class MyMatrix(ComplexHadamardMatrix):
    pass


class MyFamily(HadamardFamily):
    pass


class MyStore(ClassStore):
    pass


def order_four(t):
    z = np.exp(2j * np.pi * float(t))
    return [[1, 1, 1, 1], [1, z, -1, -z], [1, -1, 1, -1], [1, -z, -1, z]]

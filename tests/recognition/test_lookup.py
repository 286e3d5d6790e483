"""Looking a matrix up among the known ones."""

import subprocess
import sys

import pytest
from helpers.matrices import TABLE_1, assert_certifies, instance, scramble

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices


@pytest.mark.sweep(12)
@pytest.mark.parametrize("name", [name for name in TABLE_1 if name != "F71"])
def test_identify(name, rng):
    H = ComplexHadamardMatrix(scramble(instance(name).conj().T, rng).round(8))
    found = H.identify()
    assert name in [match.name for match in found]
    for match in found:
        assert_certifies(match.certificate, H, match.matrix, 1e-6)


def test_identify_gives_the_place_in_a_list(rng):
    classes = hadamard_matrices.butson_classes(14, 4)
    first = ComplexHadamardMatrix(scramble(classes[499], rng)).identify()[0]
    assert (first.name, first.number) == ("BH(14,4)#500", 500) and "numbered by sage_chadamard" in repr(first)
    assert hadamard_families["K6_3"].random_member(1).identify(families=False) == []
    assert [match.name for match in ComplexHadamardMatrix(scramble(hadamard_matrices["F17"], rng)).identify()] == [
        "F17"
    ]


def test_a_look_up_loads_only_its_own_order():
    code = "from sage_chadamard import *; from sage_chadamard.definitions import stored; import sys\n"
    code += "ComplexHadamardMatrix(hadamard_matrices.S9().numpy()).identify()\n"
    code += "print(stored._definitions.cache_info().currsize, 'sage' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["1", "False"]

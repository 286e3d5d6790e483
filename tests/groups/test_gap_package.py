"""Plain GAP, run as a program, on the package and on exports."""

import subprocess

import pytest
from helpers.command import run
from helpers.environment import GAP, STORED
from helpers.matrices import PAPER, TABLE_1, scramble

from sage_chadamard import ComplexHadamardMatrix, export_to_gap, hadamard_families, hadamard_matrices, read_matrices
from sage_chadamard.groups.session import package_directory


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    path = tmp_path_factory.mktemp("gap") / "table.g"
    assert run("export", *TABLE_1, "--format", "gap", "-o", path).exit_code == 0
    return path


@pytest.mark.slow
@pytest.mark.skipif(GAP is None, reason="needs the gap program")
def test_the_package_passes_its_own_tests():
    code = f'SetPackagePath("CHadamard", "{package_directory()}");; Read("{package_directory()}/tst/testall.g");'
    done = subprocess.run([*GAP, "-q", "-A"], input=code, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and "No errors detected" in done.stdout and "#E" not in done.stdout, done.stdout


def test_plain_gap_computes_the_orders(export, plain_gap):
    code = 'for m in CHadamardExport.matrices do Print(m.name, " ", Size(m.group), "\\n"); od;'
    assert plain_gap(f'Read("{export}");\n{code}').splitlines() == [f"{n} {PAPER[n].order}" for n in TABLE_1]


@pytest.mark.slow
def test_the_check_accepts_the_export_and_rejects_any_change(export, plain_gap):
    code = f"""
        Read("{export}");
        Print(CHadamardCheck(CHadamardExport), "\\n");
        for m in Filtered(CHadamardExport.matrices, m -> m.n in [5 .. 14] and m.order > 1) do
          entry := StructuralCopy(m);; generator := ShallowCopy(m);; order := ShallowCopy(m);;
          if IsBound(m.matrix) then entry.matrix[2][3] := E(m.q) * m.matrix[2][3];
          else entry.phases[2][3] := m.phases[2][3] + 1.e-6; fi;
          generators := ShallowCopy(GeneratorsOfGroup(m.group));;
          generators[1] := generators[1] * (1,2);;
          generator.group := Group(generators);;
          order.order := 2 * m.order;;
          Print(ForAny([entry, generator, order], CHadamardCheck), "\\n");
        od;
    """
    first, *rest = plain_gap(code, package=True).split()
    assert first == "true" and set(rest) == {"false"} and len(rest) > 30


def test_monomial_generators_give_q_times_the_order(tmp_path, plain_gap):
    hadamard_matrices.S6().automorphisms().to_gap(tmp_path / "S6.g")
    code = """m := CHadamardExport.matrices[1];;
        Print(Size(Group(List(m.monomials, pair -> pair[1]))), " ",
              ForAll(m.monomials, pair -> pair[1] * m.matrix * pair[2]^-1 = m.matrix));"""
    assert plain_gap(f'Read("{tmp_path}/S6.g");\n{code}').split() == ["1080", "true"]


def test_a_name_stays_a_string(tmp_path, plain_gap):
    name = 'a"); Print("broken"); #\\\n\\" Diţă \x01'
    hadamard_matrices.F2().automorphisms().to_gap(tmp_path / "name.g", name)
    output = plain_gap(f'Read("{tmp_path}/name.g"); Print(List(CHadamardExport.matrices[1].name, IntChar));')
    assert output.split("[")[0].strip() == "" and [int(k) for k in output.strip("[] \n").split(",")] == list(
        name.encode()
    )


def test_noisy_and_converted_matrices_load(tmp_path, rng, plain_gap):
    matrices = [ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng).round(4)) for name in ("S6", "V8", "F1")]
    export_to_gap(matrices, tmp_path / "noisy.g")
    assert run("convert", "F5", "C6", "--to", "gap", "-o", tmp_path / "plain.g").exit_code == 0
    code = f'Read("{tmp_path}/noisy.g"); Read("{tmp_path}/plain.g");'
    code += 'Print(CHadamardCheck(CHadamardExport), " ", CHadamardIsHadamard(H1), " ", Length(H2));'
    assert plain_gap(code, package=True).split() == ["true", "true", "6"]
    assert all(H.is_equivalent(K) for H, K in zip(matrices, read_matrices(tmp_path / "noisy.g")))


def test_an_export_of_version_1_still_passes(plain_gap):
    code = f'Read("{STORED}/export-1.g"); Print(CHadamardCheck(CHadamardExport));'
    assert plain_gap(code, package=True).strip() == "true"


def test_an_export_of_another_group_says_what_it_is(tmp_path, plain_gap):
    H = hadamard_matrices.PaleyI(11)
    H.is_cocyclic(certificate=True)[1].to_gap(tmp_path / "regular.g")
    hadamard_families.D6_1.generic_automorphisms().to_gap(tmp_path / "generic.g")
    for path, word in (
        (tmp_path / "regular.g", "subgroup"),
        (tmp_path / "generic.g", "generic"),
        (STORED / "export-2.g", "subgroup"),
    ):
        code = f'Read("{path}"); e := CHadamardExport;; Print(e.version, CHadamardCheck(e), e.matrices[1].groupIs);'
        printed = plain_gap(code, package=True)
        assert printed.startswith("2true") and word in printed
        assert "their automorphism groups" not in path.read_text()
        assert next(read_matrices(path)).n == (12 if word == "subgroup" else 6)
    assert "version := 1" in (whole := H.automorphisms().to_gap()) and "groupIs" not in whole

"""Random scripts, and what the real interpreters make of them.

In a statement, ``<A>`` and ``<B>`` are names that hold matrices, ``<X>`` is any name, ``<M>`` is a chiral matrix written
over the root of unity ``w``, and ``<E>`` has its exponents modulo ``<q>``.
"""
# ruff: noqa: E501

import re
import shutil
import subprocess
import sys
from typing import NamedTuple

import numpy as np

from helpers.environment import GAP
from sage_chadamard import hadamard_matrices

NAMES = ["H", "K", "U"]


class Language(NamedTuple):
    """``snap`` prints each variable as a line "@ name order re im re im ...", and ``run`` runs one file."""

    suffix: str
    command: list | None
    table: tuple[str, str, str, str]
    power: str
    opening: str
    starts: list[str]
    statements: list[str]
    driver: str
    run: str
    snap: str


_PYTHON_DRIVER = """
import numpy
def snap(names):
    for name in ("H", "K", "U"):
        try: A = numpy.array([[complex(x) for x in row] for row in names[name]])
        except Exception: continue
        print("\\n@", name, len(A), *A.ravel().view(float))
def run(k, path):
    print("\\n@ start", k)
    try: exec(prepared(open(path).read()), dict(start, snap=snap))
    except Exception as error: print("\\n@ failed", repr(error))
"""
_BOTH = [
    "<X> = <A>", "<X> = <A>.T", "<A> = <A>.T", "<A> = <A>.conjugate()", "<X> = -<A>", "<X> = <A>.conjugate().transpose()",
    "<A>, <B> = <B>, <A>", "<X> = <B> = <A>.T", "n = 3; <A> = <A>.T", "w = 1/w", "w, v = 1/w, w", "print(<A>)", "#=> 8", "# <A> = <A>.T \\",
    "s = '# not a comment'; <A> = <A>.T", "s = 'it\\'s'; <A> = <A>.T  # it's", '"""\n<A> = <A>.T\n"""', "s = '''a\n<A> = <A>.T\n'''",
    "n = 7 % 4; <A> = <A>.T", "n = 7 // 4; <A> = <A>.T", "<X> = (<A>\n  .T)", "<X> = <A> \\\n  .T",
    "if w != 0:\n    <A> = <A>.T", "if w == 0:\n    <A> = <A>.T", "if w == 0: n = 1; <A> = <A>.T", "if w == 0:\n    w = 1/w\nelse:\n    n = 2",
    "if w == 0:\n    <A> = <L>", "for k in range(3):\n    <A> = <A>.T", "for w in [1/w]:\n    pass", "for M in [<A>]:\n    M[0, 0] *= 1; M[1, :] *= -1",
    "while True:\n    <X> = <A>.T\n    break", "try:\n    <A> = <A>.T\nexcept ValueError:\n    <A> = -<A>", "<A>[1, :] *= -1", "<A>[:, 2] = -<A>[:, 2]",
    "<A> *= -1", "V = <A>\nV[0, :] *= -1", "L = [<A>, <B>]\nL[0][1, :] *= -1", "d = {'a': <A>}\nd['a'][1, :] *= -1", "L = []\nL.append(<A>)\nL[0][1, :] *= -1",
    "L = [<A>, <B>.T]\n<X> = L[1]", "<X> = <A>[::-1, :]", "<X> = <A> if w == 0 else <B>.T", "print((<X> := <A>.T))", "exec('<A> = <A>.T')", "globals()['<A>'] = <B>.T",
    "def flip(M):\n    M[1, :] *= -1\nflip(<A>)", "def flip(M):\n    M[1, :] *= -1\n    return True\nassert flip(<A>)", "def turn():\n    global <A>\n    <A> = <A>.T\nturn()",
    "def turn():\n    global w\n    w = 1/w\nn = turn()", "def unused():\n    <A>[0, :] *= -1", "def turned(M):\n    return M.T\n<X> = turned(<A>)",
    "def make():\n    return <L>\n<X> = make()", "def make():\n    return <L>\nw = 1/w\n<X> = make()", "def make(w):\n    return <L>\n<X> = make(1/w)",
    "def make(w=1/w):\n    return <L>\n<X> = make()", "def make():\n    if w != 0:\n        return <A>\n    return <L>\n<X> = make()",
    "def negate(f):\n    return lambda: -f()\n@negate\ndef make():\n    return <L>\n<X> = make()", "f = lambda: <A>.T\n<X> = f()", "f = lambda M: M.T\n<A> = f(<A>)",
    "def is_fine(M):\n    return M is not None\nassert is_fine(<A>)", "class C:\n    def flip(self):\n        <A>[1, :] *= -1\nc = C()\nc.flip()",
    "class B:\n    M = <L>\n<X> = B.M.T", "def keep(M):\n    global <X>\n    <X> = M.T\nkeep(<A>)", "L = []\ndef keep(M):\n    L.append(M.T)\nkeep(<A>)\n<X> = L[0]",
    "for <X> in [<A>.T]:\n    pass", "def a():\n    global w\n    w = 1/w\ndef b():\n    a()\nb()", "def local():\n    w = 2\n    <A> = 3\nlocal()", "del <A>\n<A> = <L>", "import os, sys", "from math import sqrt",
]  # fmt: skip

LANGUAGES = {
    "python": Language(
        "py", [sys.executable], ("[[", ", ", "],\n    [", "]]"), "w**{}", "import numpy as np\nw = np.exp(2j*np.pi/<q>)",
        ["<X> = np.array(<M>)", "<X> = np.exp(-2j*np.pi*np.array(<E>)/<q>)", "P = np.array(<E>)\n<X> = np.exp(-2j*np.pi*P/<q>) / np.sqrt(len(P))",
         "P = <E>\n<X> = np.array([[w**-k for k in row] for row in P])", "P = np.array(<E>)\nQ = -P/<q>\n<X> = np.exp(2j*np.pi*Q)",
         "P = np.array(<E>)\n<X> = np.vectorize(lambda k: w**-k)(P)", "<X> = np.array(<F>).reshape(<n>, <n>)", "<X> = np.array(<F>).reshape(<n>, <n>, order='F')"],
        [*_BOTH, "<X> = <A>.copy()", "G = <A> @ <A>.conj().T - len(<A>)*np.eye(len(<A>))", "n, _ = <A>.shape\n<X> = <A> / np.sqrt(n)", "<X> = np.concatenate([np.concatenate([<A>, -<A>], axis=1), np.concatenate([<A>, <A>], axis=1)])", "<X> = <A> - 2*<A>", "L = [-<A>]\n<X> = L[0]\nL[0][1] *= -1", "<X> = sum(M for M in [<A>.T])", "def each(M):\n    yield M[::-1]\n<X> = next(each(<A>))", "def flip(M=<A>):\n    M[1] *= -1\nflip()", "<X> = np.conj(<A>)", "<X> = np.asarray(<A>)", "<X> = np.array(<A>)", "<X> = <A> * 1j", "<A>.imag *= -1", "np.conjugate(<A>, out=<A>)",
         "<X> = np.negative(<A>, <A>)", "<X> = np.kron(<A>, [[1, 1], [1, -1]])", "<X> = np.kron(np.array([[1, 1], [1j, -1j]]), <A>)", "<X> = np.block([[<A>, <A>], [<A>, -<A>]])",
         "<X> = np.vstack([np.hstack([<A>, <A>]), np.hstack([<A>, -<A>])])", "<X> = np.diag(<D>) @ <A>", "D = np.diag(<D>)\n<A> = <A>.dot(D)", "<X> = <A> * np.array(<D>)",
         "<X> = np.roll(<A>, 1, 0)", "np.random.default_rng(1).shuffle(<A>)", "<X> = np.linalg.inv(<A>)", "<X> = 1/<A>", "<X> = <A>**-1", "<X> = <A> * <A>.conj() * <A>.conj()",
         "assert np.allclose(<A>, <A>)", "G = <A> @ <A>.conj().T", "n = <A>.shape[0]\n<X> = <A> / np.sqrt(n)", "for row in <A>:\n    print(row)", "for row in <A>:\n    row *= -1",
         "r = <A>[1]\nr *= -1", "V = <A>.T\nV *= 1j", "<X> = np.add(<A>, -2*<A>)", "print(f'{<A>.shape} {(<X> := <A>.T)}')", "from numpy import *", "from numpy import conj as transpose\n<X> = transpose(<A>)",
         "def transpose(M):\n    return M.conj()\n<X> = transpose(<A>)", "<X> = np.array(<A>.tolist()[::-1])", "<A>[[0, 1]] = <A>[[1, 0]]", "x = [<A>.__imul__(-1)]", "print(<A>.__imul__(-1))",
         "<X> = np.array([r.T for r in <A>])", "<X> = np.array([[<A>[j][i] for j in range(len(<A>))] for i in range(len(<A>))])", "with np.errstate(all='ignore'):\n    <A> = <A>.T",
         "if __name__ == 'builtins':\n    <A> = <A>.T"],
        "start, prepared = {}, str" + _PYTHON_DRIVER, "run({}, '{}')", "snap(globals())",
    ),
    "sage": Language(
        "sage", [sys.executable], ("[[", ", ", "],\n    [", "]]"), "w^{}", "F.<z> = CyclotomicField(12)\nw = z^(12/<q>)",
        ["<X> = matrix(F, <M>)", "<X> = matrix(F, <n>, <F>)", "P = matrix(<E>)\n<X> = P.apply_map(lambda k: w^-k)", "P = <E>\n<X> = matrix([[w^-k for k in row] for row in P])",
         "P = <E>\n<X> = matrix(F, <n>, lambda r, c: w^-P[r][c])"],
        [*_BOTH, "<X> = copy(<A>)", "<X> = <A>.H", "<X> = <A>.C", "<X> = z^3 * <A>", "<A>.swap_rows(0, 1)", "<A>.rescale_col(1, -1)", "<X> = <A>.with_swapped_rows(0, 1)",
         "<X> = <A>.tensor_product(matrix([[1, 1], [1, -1]]))", "<X> = block_matrix([[<A>, <A>], [<A>, -<A>]])", "<X> = diagonal_matrix(<D>) * <A>", "<X> = <A>^-1", "<X> = ~<A>",
         "<X> = <A>.antitranspose()", "assert <A> * <A>.H == <A> * <A>.H", "n = <A>.nrows()", "d = <A>.rank()", "w = F.zeta(<q>)", "w = F(CyclotomicField(3).zeta(6))", "w = F(E(<q>))^-1",
         "roots = [w, 1/w, w]\nw = roots[1]", "<X> = <A>.apply_map(conjugate)", "<X> = matrix(<A>.columns())", "<X> = matrix(<A>.nrows(), <A>.list()[::-1])", "<A>.set_row(1, -<A>[1])",
         "<X> = <A>.change_ring(F)", "G.<w> = CyclotomicField(<q>)"],
        "import sage.all\nfrom sage.repl.preparse import preparse_file as prepared\nstart = vars(sage.all)" + _PYTHON_DRIVER, "run({}, '{}')", "snap(globals())",
    ),
    "gap": Language(
        "g", GAP and [*GAP, "-q", "-A", "-T"], ("[[", ", ", "],\n  [", "]]"), "w^{}", "w := E(<q>);;",
        ["<X> := <M>;", "P := <E>;;\n<X> := List(P, r -> List(r, k -> w^-k));;", "P := <E>;;\n<X> := List([1..<n>], i -> List([1..<n>], j -> w^-P[i][j]));;"],
        ["<X> := <A>;", "<X> := TransposedMatMutable(<A>);", "<A> := ComplexConjugate(<A>);;", "<X> := -<A>;", "<X> := E(4)\n  * <A>;", "<X> := <A>\n  - 2*<A>;", "<X> := ShallowCopy(<A>);",
         "<X> := StructuralCopy(<A>);", "<X> := Reversed(<A>);", "<X> := <A>^-1;", "<X> := GaloisCyc(<A>, -1);", "<X> := KroneckerProduct(<A>, [[1, 1], [1, -1]]);", "<X> := DiagonalMat(<D>) * <A>;",
         "<A>[2] := -<A>[2];", "<A>{[1, 2]} := <A>{[2, 1]};", "MultVector(<A>[2], -1);", "r := <A>[2];; MultVector(r, -1);", "Apply(<A>, r -> -r);", "for r in <A> do MultVector(r, -1); od;",
         "for r in <A> do\n  Print(r, \"\\n\");\nod;", "for k in [1..3] do\n  <A> := TransposedMatMutable(<A>);\nod;", "if w = 0 then <A> := -<A>; fi;", "if w = 0 then\n  n := 1;\nelse\n  w := 1/w;\nfi;",
         "if w = 0 then <A> := <L>; fi;", "repeat <A> := -<A>; until true;", "w := ComplexConjugate(w);", "<A> = TransposedMat(<A>);", "<A> = <L>;", "Display(<A>);", "# <A> := -<A>;", "n := 1; #n; <A> := -<A>;",
         'Print("# \\" ;"); <A> := -<A>;', "c := '\"';; <A> := -<A>;; c := '\"';;", 'Assert(0, IsMatrix(<A>));', "n := Length(<A>);", "G := <A> * TransposedMat(ComplexConjugate(<A>));;",
         "f := function(M) M[1] := -M[1]; end;;\nf(<A>);", "f := function()\n  <A> := -<A>;\nend;;\nf();", "f := function()\n  w := 1/w;\n  return 1;\nend;;\nn := f();",
         "f := function()\n  local w;\n  w := 1;\n  return w;\nend;;\nn := f();", "f := function(w)\n  return <L>;\nend;;\n<X> := f(1/w);", "f := function()\n  return <L>;\nend;;\nw := 1/w;;\n<X> := f();",
         "f := M -> -M;;\n<X> := f(<A>);", "L := [<A>, -<B>];;\n<X> := L[2];", "L := [];;\nAdd(L, <A>);\nL[1][1] := -L[1][1];", "s := rec(a := <A>);;\ns.a[1] := -s.a[1];",
         "<X> := List(<A>, r -> List(r, x -> 1/x));", "<X> := List(<A>, Reversed);", "n := ForAll([1], function(k) <A> := -<A>; return true; end);", "n := List([1], function(k) w := 1/w; return k; end);"],
        """SetPrintFormattingStatus("*stdout*", false);;
snap := function() local name, A, x, part;
  part := x -> Sum([1..24], k -> Float(CoeffsCyc(x, 24)[k]) * Cos(Float(k - 1) * FLOAT.PI / 12));
  for name in Filtered(["H", "K", "U"], IsBoundGlobal) do
    A := ValueGlobal(name); Print("\\n@ ", name, " ", Length(A));
    for x in Flat(A) do Print(" ", part(x), " ", part(-E(4) * x)); od; Print("\\n");
  od; end;;""",
        'Unbind(H);; Unbind(K);; Unbind(U);; Print("\\n@ start {0}\\n"); done := false;; Read("{1}"); if not done then Print("\\n@ failed\\n"); fi;', "snap();",
    ),
    "octave": Language(
        "m", shutil.which("octave-cli") and ["octave-cli", "-q", "--norc"], ("[", " ", ";\n  ", "]"), "w^{}", "w = exp(2i*pi/<q>);",
        ["<X> = <M>;", "<X> = exp(-2i*pi*<E>/<q>);", "P = <E>;\n<X> = w.^-P / sqrt(size(P, 1));", "P = <E>;\n<X> = arrayfun(@(k) w^-k, P);", "P = <E>;\n<X> = w.^mod(-P, <q>);", "<X> = reshape(<F>, <n>, <n>);"],
        ["<X> = <A>;", "<X> = <A>';", "<A> = <A>.';", "<A> = conj(<A>)", "<X> = -<A>;", "<X> = <A> ';", "<X> = <A> ...\n  * 1i;", "<X> = <A> ...\n  % twice\n  - 2*<A>;", "<A> *= 1i;", "<X> = flipud(<A>);", "<X> = inv(<A>);",
         "<X> = 1./<A>;", "<X> = kron(<A>, [1 1; 1 -1]);", "<X> = [<A> <A>; <A> -<A>];", "<X> = [<A>, <A>\n  <A>, -<A>];", "<X> = diag(<D>) * <A>;", "<X> = <A> .* <D>;", "<A>(2, :) = -<A>(2, :);", "<A>([1 2], :) = <A>([2 1], :);",
         "[<A>, <B>] = deal(<B>, <A>);", "disp('x'), <A> = <A>.';", "s = 'C:\\'; <A> = <A>.';", "s = '100%'; <A> = <A>.'; % it's", 's = "a\\"%"; <A> = <A>.\';', "s = 'it''s'; <A> = <A>.';", "%{\n%{\n%}\n<A> = <A>.';\n%}", "%{ not a block\n<A> = <A>.';",
         "# <A> = -<A>;", "if w == 0, <A> = <A>.'; end", "if w ~= 0 <A> = <A>.'; end", "if w == 0\n  n = 1;\nelse\n  w = 1/w;\nend", "if 0\n  <A> = <L>;\nend", "for k = 1:3\n  <A> = <A>.';\nend", "for w = 1/w\nend",
         "switch 1\n  case 2\n    <A> = -<A>;\n  otherwise\n    n = 1;\nend", "try\n  <A> = <A>';\ncatch\n  <A> = -<A>;\nend", "k = 0;\ndo\n  k++;\n  <A> = <A>';\nuntil k > 1", "w = w';", "eval('<A> = -<A>;');", "disp(<A> = <A>.');",
         "disp(<A>)", "assert(norm(<A> - <A>) < 1e-9);", "G = <A> * <A>';", "n = size(<A>, 1);\n<X> = <A> / sqrt(n);", "fprintf('%d\\n', rows(<A>));", "f = @(M) M.';\n<X> = f(<A>);", "f = @() <L>;\nw = 1/w;\n<X> = f();",
         "function M = turned(M)\n  M = M.';\nend\n<X> = turned(<A>);", "function M = make(w)\n  M = <L>;\nend\n<X> = make(1/w);", "function M = made()\n  w = exp(-2i*pi/<q>);\n  M = <L>;\nend\n<X> = made();",
         "function turn()\n  evalin('caller', 'w = 1/w;');\nend\nturn();", "C = {<A>, -<B>};\n<X> = C{2};", "S.a = <A>';\n<X> = S.a;", "<A>.';\n<X> = ans;", "<X> = <B> = <A>';", "<X> = <A>(end:-1:1, :);", "k = 1; k++; <X> = <A> * 1i^k;", "i = -1; <X> = i * <A>;"],
        "1;", "clear -all; printf('\\n@ start {0}\\n'); try, source('{1}'); catch, printf('\\n@ failed\\n'); end",
        "for name_ = 'HKU', if exist(name_, 'var'), A_ = eval(name_).'; printf('\\n@ %s %d', name_, rows(A_)); printf(' %.9g', [real(A_(:)) imag(A_(:))].'); printf('\\n'); end; end",
    ),
    "r": Language(
        "R", shutil.which("Rscript") and ["Rscript", "--vanilla"], ("rbind(c(", ", ", "),\n  c(", "))"), "w^{}", "w <- exp(2i*pi/<q>)",
        ["<X> <- <M>", "<X> <- matrix(<F>, <n>)", "<X> = matrix(<F>, nrow = <n>, byrow = 1)", "<X> <- matrix(<F>, <n>, <n>, TRUE)", "P <- <E>\n<X> <- w^-P", "P <- <E>\n<X> <- apply(P, 1:2, function(k) w^-k)"],
        ["<X> <- <A>", "<X> <- t(<A>)", "<A> = Conj(<A>)", "t(<A>) -> <X>", "<X> <- <B> <- t(<A>)", "<X> <- 1i *\n  <A>", "<X> <- <A>\n- 2*<A>", "<X> <- <A> |> t()", "<X> <- 1i * <A> |> Conj()", "<X> <- 1 / <A> %x% rbind(c(1, 1), c(1i, -1i))", "<X> <- diag(dim(<A>)[1]) %*% <A>", "<X> <- solve(<A>)", "<X> <- 1/<A>", "<X> <- <A>^-1",
         "<X> <- kronecker(<A>, rbind(c(1, 1), c(1, -1)))", "<X> <- rbind(c(1, 1), c(1i, -1i)) %x% <A>", "<X> <- rbind(cbind(<A>, <A>), cbind(<A>, -<A>))", "<X> <- diag(<D>) %*% <A>", "<X> <- <A> * <D>",
         "<X> <- matrix(<A>, nrow(<A>), byrow = TRUE)", "<X> <- matrix(c(<A>), ncol = ncol(<A>))", "<A>[2, ] <- -<A>[2, ]", "<A>[] <- rev(<A>)", "diag(<A>) <- -diag(<A>)", "my.copy <- t(<A>)\n<X> <- my.copy",
         "if (w == 0) <A> <- t(<A>)", "if (w == 0)\n  <A> <- t(<A>)", "if (w == 0) {\n  n <- 1\n} else {\n  w <- 1/w\n}", "if (FALSE) {\n  <A> <- <L>\n}", "for (k in 1:3) { <A> <- t(<A>) }", "for (w in 1/w) n <- 1", "{ <A> <- t(<A>) }",
         "f <- function() {\n  <A> <- t(<A>)\n  1\n}\nn <- f()", "1/w -> w", "local({ <A> <- t(<A>) })", "print(<A> <- t(<A>))", "(<A> = t(<A>))", "assign('<A>', t(<A>))", "<X> <- t(get('<A>'))", "s <- 'a\n<A> <- t(<A>)\n'", 's <- "#"; <A> <- t(<A>)', "n <- 7 %% 4; <A> <- t(<A>)", "# <A> <- -<A>", "w <- Conj(w)",
         "print(<A>)", "stopifnot(all(Mod(<A>) > 0))", "G <- <A> %*% Conj(t(<A>))", "<X> <- <A> / sqrt(nrow(<A>))", "t <- -1\n<X> <- t(<A>)", "t <- function(M) -M\n<X> <- t(<A>)", "T <- 0\n<X> <- matrix(<F>, <n>, byrow = T)",
         "f <- function() {\n  <A> <<- t(<A>)\n}\nf()", "f <- function(M) {\n  M[1, ] <- -M[1, ]\n  M\n}\n<X> <- f(<A>)", "f <- function(w) <L>\n<X> <- f(1/w)", "f <- function() {\n  <L>\n}\nw <- 1/w\n<X> <- f()",
         "n <- sapply(1, function(k) w <<- 1/w)", "L <- list(a = <A>, b = t(<B>))\n<X> <- L$b"],
        """snap <- function(e) for (name in c("H", "K", "U")) if (exists(name, e, inherits = FALSE)) {
  A <- t(get(name, e)); cat("\\n@", name, nrow(A), rbind(Re(c(A)), Im(c(A))), "\\n") }""",
        'cat("\\n@ start {0}\\n"); tryCatch(sys.source("{1}", new.env()), error = function(e) cat("\\n@ failed\\n"))', "snap(environment())",
    ),
}  # fmt: skip


def composed(name, rng):
    """Return the statements of a random script, and the tables of exponents in it with their modulus."""
    language, tables, bound = LANGUAGES[name], [], []
    base, q = hadamard_matrices[rng.choice(["S8", "S9"])].exponents()
    n, (start, comma, row_end, end) = len(base), language.table
    flat = "c({})" if name == "r" else "[{}]"

    def filled(template):
        exponents = (np.array(base)[rng.permutation(n)] + rng.integers(q, size=n)) % q
        tables.append(exponents)
        powers = [[language.power.format(k) for k in row] for row in exponents]
        a, b = rng.choice(bound or NAMES, 2)
        words = {"A": a, "B": b, "X": rng.choice(NAMES), "q": q, "n": n, "D": flat.format(", ".join(powers[0]))}
        words["M"], words["E"] = (
            start + row_end.join(map(comma.join, t)) + end for t in (powers, exponents.astype(str))
        )
        words["F"] = flat.format(", ".join(sum(powers, [])))
        words["L"] = {"python": "np.array({})", "sage": "matrix({})"}.get(name, "{}").format(words["M"])
        bound.extend([words["X"]] * ("<X>" in template))
        return re.sub(r"<([ABXMEFLDqn])>", lambda match: str(words[match[1]]), template)

    templates = [language.opening, language.starts[rng.integers(len(language.starts)) * rng.integers(2)]]
    for _ in range(rng.integers(1, 5)):
        templates.append(rng.choice(language.statements if rng.random() < 0.8 else language.starts))
    return [filled(template) for template in templates], tables, q


def histories(name, scripts, folder):
    """Run the scripts. Return for each the values of its variables after each statement, or ``None`` if it failed."""
    language, calls = LANGUAGES[name], []
    for k, statements in enumerate(scripts):
        path = folder / f"watched{k}.{language.suffix}"
        text = "".join(f"{x}\n{language.snap}\n" for x in statements) + "done := true;;" * (name == "gap")
        # A matrix that a function of R's computes for itself is one that the script had.
        path.write_text(text.replace("\n  1\n}", f"\n  {language.snap}\n  1\n}}"))
        calls.append(language.run.format(k, path))
    (folder / "driver").write_text("\n".join([language.driver, *calls, "QUIT;" * (name == "gap")]))
    command = [*language.command] + ["driver"] * (name != "gap")
    with open(folder / "driver") as driver:
        done = subprocess.run(command, stdin=driver, capture_output=True, text=True, cwd=folder, timeout=3000)
    found = []
    for word, *rest in (line.split()[1:] for line in done.stdout.splitlines() if line.startswith("@ ")):
        if word == "start":
            found.append([])
        elif word == "failed":
            found[-1] = None
        elif found[-1] is not None:
            found[-1].append((word, np.array(rest[1:], dtype=float).view(complex).reshape(int(rest[0]), -1)))
    assert len(found) == len(scripts), done.stderr[-2000:]
    return found

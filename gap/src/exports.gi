BindGlobal("CHADAMARD_IsSquare", function(M, n)
  return IsList(M) and Length(M) = n and ForAll(M, row -> IsDenseList(row) and Length(row) = n);
end);

BindGlobal("CHADAMARD_Adjoint", M -> TransposedMat(ComplexConjugate(M)));

# Whether same(a, b, c, d) holds wherever an automorphism needs a * b = c * d, with a, ..., d ratios of entries.
BindGlobal("CHADAMARD_RatiosFactor", function(M, g, ratio, same)
  local n, R;
  n := Length(M);
  if not IsPerm(g) or LargestMovedPoint(g) > 2 * n or ForAny([1 .. n], i -> i ^ g > n) then
    return false;
  fi;
  R := List([1 .. n], i -> List([1 .. n], j -> ratio(M[i][j], M[i ^ g][(n + j) ^ g - n])));
  return ForAll([2 .. n], i -> ForAll([2 .. n], j -> same(R[i][j], R[1][1], R[i][1], R[1][j])));
end);

InstallGlobalFunction(CHadamardIsHadamard, function(M)
  return CHADAMARD_IsSquare(M, Length(M))
     and ForAll(M, row -> ForAll(row, x -> IsCyc(x) and x * ComplexConjugate(x) = 1))
     and M * CHADAMARD_Adjoint(M) = Length(M) * IdentityMat(Length(M));
end);

InstallGlobalFunction(CHadamardIsAutomorphism, function(M, g)
  return CHADAMARD_RatiosFactor(M, g, {x, y} -> x * ComplexConjugate(y), {a, b, c, d} -> a * b = c * d);
end);

BindGlobal("CHADAMARD_PhasesAreHadamard", function(phases, tolerance)
  local n, turn, orthogonal;
  n := Length(phases);
  turn := 8 * Atan(1.0);
  orthogonal := function(i, k)
    local angles;
    angles := List([1 .. n], j -> turn * (phases[i][j] - phases[k][j]));
    return Sqrt(Sum(angles, Cos) ^ 2 + Sum(angles, Sin) ^ 2) <= n * tolerance;
  end;
  return ForAll([1 .. n], i -> ForAll([1 .. i - 1], k -> orthogonal(i, k)));
end);

BindGlobal("CHADAMARD_IsPhaseAutomorphism", function(phases, g, tolerance)
  # The search measured agreement at a pivot of its own, and moving the pivot can lose a factor of 4.
  return CHADAMARD_RatiosFactor(phases, g, \-,
    {a, b, c, d} -> AbsoluteValue(a + b - c - d - Round(a + b - c - d)) * 8 * Atan(1.0) <= 4 * tolerance);
end);

# Whether a pair of matrices is monomial over the q-th roots of unity, permutes as g does, and fixes M.
BindGlobal("CHADAMARD_IsMonomialLift", function(M, q, pair, g)
  local n, fits;
  n := Length(M);
  fits := {X, offset} -> CHADAMARD_IsSquare(X, n) and ForAll([1 .. n], i ->
    PositionsProperty(X[i], x -> x <> 0) = [(offset + i) ^ g - offset] and Sum(X[i]) ^ q = 1);
  return fits(pair[1], 0) and fits(pair[2], n) and pair[1] * M = M * pair[2];
end);

InstallGlobalFunction(CHadamardFaults, function(export)
  local faults, note, generators, k, fault;
  faults := [];
  if IsBound(export.matrices) then
    if not export.version in [1, 2] then
      return ["the export has a version that this package does not know"];
    fi;
    for k in [1 .. Length(export.matrices)] do
      for fault in CHadamardFaults(export.matrices[k]) do
        Add(faults, Concatenation("matrix ", String(k), ": ", fault));
      od;
    od;
    return faults;
  fi;
  note := function(holds, words...)
    if not holds then
      Add(faults, Concatenation(List(words, String)));
    fi;
  end;
  generators := GeneratorsOfGroup(export.group);
  if IsBound(export.matrix) then
    if not (CHADAMARD_IsSquare(export.matrix, export.n) and CHadamardIsHadamard(export.matrix)) then
      return ["the matrix is not Hadamard"];
    fi;
    note(ForAll(export.matrix, row -> ForAll(row, x -> x ^ export.q = 1)), "an entry is not a q-th root of unity");
    for k in [1 .. Length(generators)] do
      note(CHadamardIsAutomorphism(export.matrix, generators[k]), "generator ", k, " is not an automorphism");
    od;
    note(Length(export.monomials) = Length(generators) + 1, "there must be a monomial pair for each generator");
    for k in [1 .. Minimum(Length(export.monomials), Length(generators) + 1)] do
      note(CHADAMARD_IsMonomialLift(export.matrix, export.q, export.monomials[k], Concatenation(generators, [()])[k]),
           "monomial pair ", k, " is wrong");
    od;
    note(Last(export.monomials)[1][1][1] = E(export.q), "the last monomial pair must be E(q)");
  else
    if not (CHADAMARD_IsSquare(export.phases, export.n)
            and CHADAMARD_PhasesAreHadamard(export.phases, export.phaseTolerance)) then
      return ["the matrix is not Hadamard"];
    fi;
    for k in [1 .. Length(generators)] do
      note(CHADAMARD_IsPhaseAutomorphism(export.phases, generators[k], export.phaseTolerance),
           "generator ", k, " is not an automorphism");
    od;
  fi;
  note(Size(Group(generators, ())) = export.order, "the generators do not give the stated order");
  return faults;
end);

InstallGlobalFunction(CHadamardCheck, export -> IsEmpty(CHadamardFaults(export)));

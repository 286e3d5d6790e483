# The library's copy of a group and a fixed random state make GAP's description depend on the isomorphism type alone.
BindGlobal("CHADAMARD_LibraryDescription", function(G)
  local id, sources, states, text;
  id := IdGroup(G);
  sources := [GlobalMersenneTwister, GlobalRandomSource];
  states := List(sources, source -> Reset(source, 1));
  text := CHadamardStructure(SmallGroup(id));
  Perform([1, 2], function(k) Reset(sources[k], states[k]); end);
  return text;
end);

BindGlobal("CHADAMARD_Product", function(names)
  return JoinStringsWithSeparator(List(Collected(names), function(pair)
    if pair[2] = 1 then
      return String(pair[1]);
    fi;
    return Concatenation(String(pair[1]), "^", String(pair[2]));
  end), "x");
end);

BindGlobal("CHADAMARD_AbelianName", function(A)
  return CHADAMARD_Product(Filtered(ElementaryDivisorsMat(DiagonalMat(AbelianInvariants(A))), d -> d > 1));
end);

BindGlobal("CHADAMARD_Extension", function(normal, splits, quotient)
  local bracketed;
  bracketed := function(text)
    if ForAny(text, c -> c in "x:.") then
      return Concatenation("(", text, ")");
    fi;
    return text;
  end;
  if splits then
    return Concatenation(bracketed(normal), ":", bracketed(quotient));
  fi;
  return Concatenation(bracketed(normal), ".", bracketed(quotient));
end);

BindGlobal("CHADAMARD_Quotient", function(G, N)
  local image;
  if IsPermGroup(G) then
    image := Action(G, Set(Orbits(N, MovedPoints(G)), Set), OnSets);
    if Size(image) = Index(G, N) then
      return image;
    fi;
  fi;
  return Image(NaturalHomomorphismByNormalSubgroupNC(G, N));
end);

# The largest abelian term of two series of the Fitting subgroup, or its centre. Ties go to the first in this order.
BindGlobal("CHADAMARD_AbelianLayer", function(G)
  local F, layers, sizes;
  F := FittingSubgroup(G);
  layers := [First(DerivedSeriesOfGroup(F), IsAbelian), First(LowerCentralSeriesOfGroup(F), IsAbelian), Centre(F)];
  sizes := List(layers, Size);
  return layers[Position(sizes, Maximum(sizes))];
end);

BindGlobal("CHADAMARD_SimpleName", function(S)
  return Filtered(StructureDescription(S : short), c -> c <> ' ');
end);

DeclareGlobalFunction("CHADAMARD_AbstractShape");
InstallGlobalFunction(CHADAMARD_AbstractShape, function(G)
  local N, name;
  if IsTrivial(G) then
    return "1";
  elif IsAbelian(G) then
    return CHADAMARD_AbelianName(G);
  elif Size(G) < 128 or (Size(G) <= 500 and Size(G) mod 32 <> 0 and Size(G) mod 81 <> 0) then
    return CHADAMARD_LibraryDescription(G);
  elif IsPermGroup(G) and IsSolvableGroup(G) then
    return CHADAMARD_AbstractShape(Image(IsomorphismPcGroup(G)));
  fi;
  N := CHADAMARD_AbelianLayer(G);
  if not IsTrivial(N) then
    name := CHADAMARD_AbelianName(N);
  elif IsSimpleGroup(G) then
    return CHADAMARD_SimpleName(G);
  elif IdGroupsAvailable(Size(G)) then
    return CHADAMARD_LibraryDescription(G);
  else
    N := Socle(G);
    name := CHADAMARD_Product(List(DirectFactorsOfGroup(N), CHADAMARD_SimpleName));
    if Size(N) = Size(G) then
      return name;
    fi;
  fi;
  return CHADAMARD_Extension(name, Gcd(Size(N), Index(G, N)) = 1, CHADAMARD_AbstractShape(CHADAMARD_Quotient(G, N)));
end);

InstallGlobalFunction(CHadamardShape, function(G, n...)
  local rows, columns, T, orbit, fixed, across;
  if n = [] or IsAbelian(G) then
    return CHADAMARD_AbstractShape(G);
  fi;
  rows := [1 .. n[1]];
  columns := rows + n[1];
  T := ClosureGroup(Stabilizer(G, rows, OnTuples), Stabilizer(G, columns, OnTuples));
  if IsTrivial(T) or not IsAbelian(T) then
    return CHADAMARD_AbstractShape(G);
  fi;
  # All complements of T are isomorphic, so it does not matter which entry gives one.
  for orbit in Filtered(OrbitsDomain(G, rows), orbit -> Size(T) mod Length(orbit) = 0) do
    fixed := Stabilizer(G, orbit[1]);
    for across in Filtered(OrbitsDomain(fixed, columns), across -> Length(orbit) * Length(across) = Size(T)) do
      if IsTrivial(Stabilizer(T, [orbit[1], across[1]], OnTuples)) then
        return CHADAMARD_Extension(CHADAMARD_AbelianName(T), true,
          CHADAMARD_AbstractShape(Stabilizer(fixed, across[1])));
      fi;
    od;
  od;
  return CHADAMARD_AbstractShape(G);
end);

# GAP 4.12 renamed it.
BindGlobal("CHADAMARD_Radical", ValueGlobal(First(["SolvableRadical", "RadicalGroup"], IsBoundGlobal)));

# The nice description tries every normal subgroup and its complements, and a large p-group has too many. The bounds
# are from timings on Fourier, Walsh and classified matrices, and take in the tables of Ostergard and Valtonen.
InstallGlobalFunction(CHadamardIsNiceWithinReach, function(G)
  local radical, primes;
  if IsAbelian(G) or Size(G) < 1024 then
    return true;
  fi;
  radical := CHADAMARD_Radical(G);
  primes := Factors(Size(radical));
  if IsElementaryAbelian(radical) and IsPerfectGroup(G) then
    return Length(primes) <= 10;
  fi;
  return Length(primes) <= 12 and Number(primes, p -> p = 2) <= 7 and Number(primes, p -> p = 3) <= 8;
end);

BindGlobal("CHADAMARD_SortedFactors", function(text)
  local factors, depth, c, rank, ranks;
  factors := [""];
  depth := 0;
  for c in Filtered(text, c -> c <> ' ') do
    if c = '(' then
      depth := depth + 1;
    elif c = ')' then
      depth := depth - 1;
    elif depth = 0 and c in ":." then
      return Filtered(text, c -> c <> ' ');
    fi;
    if depth = 0 and c = 'x' then
      Add(factors, "");
    else
      Add(Last(factors), c);
    fi;
  od;
  rank := function(factor)
    if IsDigitChar(factor[1]) then
      # GAP's own order of the cyclic factors is already fixed.
      return [1, Position(factors, factor)];
    elif factor[1] in "SA" and IsDigitChar(factor[2]) then
      return [1 + Position("SA", factor[1]), Length(factor), factor];
    elif factor[1] in "GPS" then
      return [4, Length(factor), factor];
    fi;
    return [5, factor[1] = '(', Length(factor), factor];
  end;
  ranks := List(factors, rank);
  SortParallel(ranks, factors);
  return JoinStringsWithSeparator(factors, "x");
end);

BindGlobal("CHADAMARD_CompositionFactors", function(G)
  local series, name, names;
  series := CompositionSeries(G);
  name := function(k)
    local index;
    index := Index(series[k], series[k + 1]);
    if IsPrimeInt(index) then
      return [index, String(index)];
    fi;
    return [index, IsomorphismTypeInfoFiniteSimpleGroup(series[k] / series[k + 1]).shortname];
  end;
  names := List(Collected(List([1 .. Length(series) - 1], name)), function(pair)
    if pair[2] = 1 then
      return pair[1][2];
    fi;
    return Concatenation(pair[1][2], "^", String(pair[2]));
  end);
  return Concatenation("composition factors [", JoinStringsWithSeparator(names, ", "), "]");
end);

# GAP keeps its pairs [N, H] sorted wherever it can do so easily, and its first is then the least.
BindGlobal("CHADAMARD_Sorted", function(groups)
  local sorted, G;
  sorted := [];
  for G in groups do
    AddSetIfCanEasilySortElements(sorted, G);
  od;
  return sorted;
end);

# Where the quotient is simple any complement will do, and the stabiliser of a point of each orbit is often one.
BindGlobal("CHADAMARD_Complements", function(G, N)
  local H;
  if IsPermGroup(G) and not IsSolvableGroup(G) then
    H := Stabilizer(G, List(Orbits(G), Minimum), OnTuples);
    if Size(H) = Index(G, N) and Size(ClosureGroup(N, H)) = Size(G) and IsSimpleGroup(H) then
      return [H];
    fi;
  fi;
  return CHADAMARD_Sorted(ComplementClassesRepresentatives(G, N));
end);

# For a nice description GAP finds all complements of all normal subgroups N, and takes the first pair that does best
# by the preferences in its manual. All but the last depend on N alone, so under this option the other N are left out.
InstallMethod(SemidirectDecompositions, "only the pair that a nice description takes", [IsGroup and IsFinite], 1,
function(G)
  local normal, kinds, alike, of_type, merit, merits, best, pairs, N, H;
  if ValueOption("CHadamardPreferred") <> true then
    TryNextMethod();
  fi;
  normal := Filtered(NormalSubgroups(G), N -> not Size(N) in [1, Size(G)]);
  # Direct factors take long to find, and many N are isomorphic.
  of_type := MemoizePosIntFunction(size ->
    MemoizePosIntFunction(k -> Length(DirectFactorsOfGroup(SmallGroup(size, k)))));
  merit := function(N)
    if IsAbelian(N) then
      return Length(AbelianInvariants(N));
    elif IdGroupsAvailable(Size(N)) then
      return of_type(Size(N))(IdGroup(N)[2]);
    fi;
    return Length(DirectFactorsOfGroup(N));
  end;
  # An abelian quotient counts most, then an abelian N, then its number of factors, and last a faithful action.
  kinds := List(normal, N -> [IsSubset(N, DerivedSubgroup(G)), IsAbelian(N)]);
  for alike in List([[true, true], [true, false], [false, true], [false, false]],
                    kind -> normal{Positions(kinds, kind)}) do
    merits := List(alike, merit);
    for best in Reversed(Set(merits)) do
      pairs := [];
      for N in CHADAMARD_Sorted(alike{Positions(merits, best)}) do
        if not IsSolvableGroup(N) and not HasSolvableFactorGroup(G, N) then
          TryNextMethod();
        fi;
        for H in CHADAMARD_Complements(G, N) do
          if IsTrivial(Centralizer(H, N)) then
            return [[N, H]];
          fi;
          Add(pairs, [N, H]);
        od;
      od;
      if pairs <> [] then
        return pairs{[1]};
      fi;
    od;
  od;
  return [];
end);

InstallGlobalFunction(CHadamardStructure, function(G, method...)
  # GAP keeps the first description on the group, whatever the options were.
  G := Group(GeneratorsOfGroup(G), One(G));
  if method = [] or method = ["nice"] then
    return CHADAMARD_SortedFactors(StructureDescription(G : short, nice, CHadamardPreferred));
  elif method = ["plain"] then
    return CHADAMARD_SortedFactors(StructureDescription(G : short));
  elif method = ["composition factors"] then
    return CHADAMARD_CompositionFactors(G);
  fi;
  ErrorNoReturn("the method must be \"nice\", \"plain\" or \"composition factors\"");
end);

InstallGlobalFunction(CHadamardSmallGroupId, function(G)
  if not IdGroupsAvailable(Size(G)) then
    return fail;
  fi;
  return IdGroup(G);
end);

InstallGlobalFunction(CHadamardSemidirectCheck, function(G, N, K)
  local result;
  result := rec(holds := false, reason := fail, normal := N, complement := K, action := []);
  if not IsSubset(G, GeneratorsOfGroup(N)) then
    result.reason := "the normal subgroup given does not lie in the group";
  elif not IsSubset(G, GeneratorsOfGroup(K)) then
    result.reason := "the complement given does not lie in the group";
  elif not IsNormal(G, N) then
    result.reason := "the subgroup is not normal";
  elif Size(N) * Size(K) <> Size(G) then
    result.reason := "the orders of the subgroups do not multiply to that of the group";
  elif Size(ClosureGroup(N, K)) <> Size(G) then
    result.reason := "the complement meets the normal subgroup";
  else
    result.holds := true;
    result.action := List(GeneratorsOfGroup(K), k -> List(GeneratorsOfGroup(N), m -> m ^ k));
  fi;
  return result;
end);

InstallGlobalFunction(CHadamardFourierCheck, function(G, n)
  local affine;
  affine := function(a, b, c, d)
    return PermList(Concatenation(List([0 .. n - 1], k -> (a * k + b) mod n + 1),
                                  List([0 .. n - 1], k -> (c * k + d) mod n + n + 1)));
  end;
  return CHadamardSemidirectCheck(G, Group(affine(1, 1, 1, 0), affine(1, 0, 1, 1)),
    Group(List(PrimeResidues(n), j -> affine(j, 0, Gcdex(j, n).coeff1, 0)), ()));
end);

InstallGlobalFunction(CHadamardSwappingInvolution, function(G, order, t, n)
  local extended, sylow, iso, class, element;
  extended := Group(Concatenation(GeneratorsOfGroup(G), [t]));
  SetSize(extended, 2 * order);
  # Every involution is conjugate into a Sylow 2-subgroup, whose classes are cheap in a pc presentation.
  sylow := SylowSubgroup(extended, 2);
  iso := IsomorphismPcGroup(sylow);
  for class in ConjugacyClasses(Image(iso)) do
    if IsOne(Representative(class) ^ 2) then
      element := PreImagesRepresentative(iso, Representative(class));
      if 1 ^ element > n then
        return ListPerm(element, 2 * n);
      fi;
    fi;
  od;
  return fail;
end);

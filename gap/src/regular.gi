BindGlobal("CHADAMARD_IsTransitive", {G, n} -> ForAll([1, n + 1], point -> Length(Orbit(G, point)) = n));

InstallGlobalFunction(CHadamardRegularCycle, function(G, order, n)
  local isCycle, generators, powers, g;
  SetSize(G, order);
  isCycle := g -> CycleLength(g, 1) = n and CycleLength(g, n + 1) = n;
  if not IsPrimePowerInt(n) then
    g := First(List(ConjugacyClasses(G), Representative), isCycle);
    if g = fail then
      return fail;
    fi;
    return ListPerm(g, 2 * n);
  fi;
  # In a p-group, whether an element is a full cycle depends only on its coset of the Frattini subgroup.
  g := IsomorphismPcGroup(SylowSubgroup(G, SmallestRootInt(n)));
  generators := List(MinimalGeneratingSet(Image(g)), x -> PreImagesRepresentative(g, x));
  for powers in IteratorOfTuples([0 .. SmallestRootInt(n) - 1], Length(generators)) do
    g := Product([1 .. Length(powers)], k -> generators[k] ^ powers[k], ());
    if isCycle(g) then
      return ListPerm(g, 2 * n);
    fi;
  od;
  return fail;
end);

# Every p-group is reached from below by cyclic extensions, each inside the normaliser of the last.
BindGlobal("CHADAMARD_RegularFromBelow", function(P, n)
  local iso, p, seen, grow;
  iso := IsomorphismPcGroup(P);
  p := SmallestRootInt(n);
  seen := [];
  grow := function(S)
    local quotient, class, larger, found;
    if Size(S) = n then
      return PreImage(iso, S);
    fi;
    quotient := NaturalHomomorphismByNormalSubgroup(Normalizer(Image(iso), S), S);
    for class in ConjugacyClasses(Image(quotient)) do
      if Order(Representative(class)) = p then
        larger := ClosureGroup(S, PreImagesRepresentative(quotient, Representative(class)));
        found := CanonicalPcgs(InducedPcgs(FamilyPcgs(Image(iso)), larger));
        if not AsList(found) in seen then
          AddSet(seen, AsList(found));
          found := Group(List(found, x -> PreImagesRepresentative(iso, x)));
          if ForAll(Orbits(found, [1 .. 2 * n]), orbit -> Length(orbit) = Size(larger)) then
            found := grow(larger);
            if found <> fail then
              return found;
            fi;
          fi;
        fi;
      fi;
    od;
    return fail;
  end;
  return grow(TrivialSubgroup(Image(iso)));
end);

# Every transitive subgroup is reached from above through maximal subgroups that are transitive too.
BindGlobal("CHADAMARD_RegularFromAbove", function(G, n)
  local seen, descend;
  seen := [];
  descend := function(H)
    local M, found;
    if Size(H) = n then
      return H;
    fi;
    for M in MaximalSubgroupClassReps(H) do
      if CHADAMARD_IsTransitive(M, n) and not ForAny(seen, K -> Size(K) = Size(M) and IsConjugate(G, K, M)) then
        Add(seen, M);
        found := descend(M);
        if found <> fail then
          return found;
        fi;
      fi;
    od;
    return fail;
  end;
  return descend(G);
end);

InstallGlobalFunction(CHadamardRegularSubgroup, function(G, order, n)
  local found;
  SetSize(G, order);
  if not CHADAMARD_IsTransitive(G, n) then
    return fail;
  elif IsPrimePowerInt(n) then
    found := CHADAMARD_RegularFromBelow(SylowSubgroup(G, SmallestRootInt(n)), n);
  else
    found := CHADAMARD_RegularFromAbove(G, n);
  fi;
  if found = fail then
    return fail;
  fi;
  return List(GeneratorsOfGroup(found), g -> ListPerm(g, 2 * n));
end);

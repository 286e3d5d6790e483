InstallGlobalFunction(CHadamardJson, function(value)
  local text;
  if value = fail then
    text := "null";
  elif IsInt(value) or IsBool(value) then
    text := String(value);
  elif IsRecord(value) then
    text := Concatenation("{", JoinStringsWithSeparator(List(RecNames(value),
      name -> Concatenation("\"", name, "\":", CHadamardJson(value.(name)))), ","), "}");
  elif IsString(value) and not IsEmpty(value) then
    text := Concatenation("\"", value, "\"");
  else
    text := Concatenation("[", JoinStringsWithSeparator(List(value, CHadamardJson), ","), "]");
  fi;
  return CopyToStringRep(text);
end);

InstallGlobalFunction(CHadamardSemidirectEvidence, function(G, normalGenerators, complementGenerators, degree)
  local check, type;
  check := CHadamardSemidirectCheck(G, GroupWithGenerators(normalGenerators, ()),
                                    GroupWithGenerators(complementGenerators, ()));
  type := function(H)
    if IsAbelian(H) then
      return AbelianInvariants(H);
    fi;
    return fail;
  end;
  return rec(holds := check.holds, reason := check.reason,
             normalOrder := Size(check.normal), complementOrder := Size(check.complement),
             normalType := type(check.normal), complementType := type(check.complement),
             action := List(check.action, images -> List(images, g -> ListPerm(g, degree))));
end);

InstallGlobalFunction(CHadamardCyclotomicTerms, function(M)
  local terms;
  if not (IsDenseList(M) and ForAll(M, row -> IsDenseList(row) and ForAll(row, IsCyc))) then
    return fail;
  fi;
  terms := function(x)
    local root, coefficients;
    if x ^ (2 * Conductor(x)) = 1 then
      root := DescriptionOfRootOfUnity(x);
      return [root[1], [[root[2], 1, 1]]];
    fi;
    coefficients := CoeffsCyc(x, Conductor(x));
    return [Conductor(x), List(PositionsProperty(coefficients, c -> c <> 0),
      k -> [k - 1, NumeratorRat(coefficients[k]), DenominatorRat(coefficients[k])])];
  end;
  return List(M, row -> List(row, terms));
end);

InstallGlobalFunction(CHadamardGroupOfOrder, function(G, order)
  SetSize(G, order);
  return G;
end);

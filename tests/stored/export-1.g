# Complex Hadamard matrices and their automorphism groups, written by sage_chadamard.
CHadamardExport := rec(version := 1, matrices := [
  rec(
    name := "S6",
    n := 6,
    order := 360,
    group := Group([PermList([1,2,6,5,4,3,7,8,12,11,10,9]), PermList([1,3,4,5,6,2,7,9,10,11,12,8]), PermList([1,2,4,3,6,5,8,7,12,10,11,9]), PermList([2,1,6,4,5,3,7,8,10,9,12,11])], ()),
    proved := true,
    tolerance := fail,
    q := 3,
    matrix := [
      [1, 1, 1, 1, 1, 1],
      [1, 1, E(3)^1, E(3)^2, E(3)^2, E(3)^1],
      [1, E(3)^1, 1, E(3)^1, E(3)^2, E(3)^2],
      [1, E(3)^2, E(3)^1, 1, E(3)^1, E(3)^2],
      [1, E(3)^2, E(3)^2, E(3)^1, 1, E(3)^1],
      [1, E(3)^1, E(3)^2, E(3)^2, E(3)^1, 1]],
    monomials := [
      [DiagonalMat([1, 1, 1, 1, 1, 1]) * PermutationMat(PermList([1,2,6,5,4,3]), 6), DiagonalMat([1, 1, 1, 1, 1, 1]) * PermutationMat(PermList([1,2,6,5,4,3]), 6)],
      [DiagonalMat([1, 1, 1, 1, 1, 1]) * PermutationMat(PermList([1,3,4,5,6,2]), 6), DiagonalMat([1, 1, 1, 1, 1, 1]) * PermutationMat(PermList([1,3,4,5,6,2]), 6)],
      [DiagonalMat([1, 1, E(3)^1, E(3)^2, E(3)^2, E(3)^1]) * PermutationMat(PermList([1,2,4,3,6,5]), 6), DiagonalMat([1, 1, 1, 1, 1, 1]) * PermutationMat(PermList([2,1,6,4,5,3]), 6)],
      [DiagonalMat([1, 1, 1, 1, 1, 1]) * PermutationMat(PermList([2,1,6,4,5,3]), 6), DiagonalMat([1, 1, E(3)^2, E(3)^1, E(3)^1, E(3)^2]) * PermutationMat(PermList([1,2,4,3,6,5]), 6)],
      [DiagonalMat([E(3)^1, E(3)^1, E(3)^1, E(3)^1, E(3)^1, E(3)^1]) * PermutationMat(PermList([1,2,3,4,5,6]), 6), DiagonalMat([E(3)^1, E(3)^1, E(3)^1, E(3)^1, E(3)^1, E(3)^1]) * PermutationMat(PermList([1,2,3,4,5,6]), 6)]]),
  rec(
    name := "C6",
    n := 6,
    order := 12,
    group := Group([PermList([1,6,5,4,3,2,10,9,8,7,12,11]), PermList([2,1,6,5,4,3,11,10,9,8,7,12])], ()),
    proved := true,
    tolerance := fail,
    phases := [
      [0.0, 0.5596408373123332, 0.8096408373123332, 0.75, 0.1903591626876668, 0.9403591626876668],
      [0.9403591626876668, 0.0, 0.5596408373123332, 0.8096408373123332, 0.75, 0.1903591626876668],
      [0.1903591626876668, 0.9403591626876668, 0.0, 0.5596408373123332, 0.8096408373123332, 0.75],
      [0.75, 0.1903591626876668, 0.9403591626876668, 0.0, 0.5596408373123332, 0.8096408373123332],
      [0.8096408373123332, 0.75, 0.1903591626876668, 0.9403591626876668, 0.0, 0.5596408373123332],
      [0.5596408373123332, 0.8096408373123332, 0.75, 0.1903591626876668, 0.9403591626876668, 0.0]],
    phaseTolerance := 1.0e-13)
]);

# A complex Hadamard matrix and a group, written by sage_chadamard.
# The group is a subgroup of the automorphisms of the matrix, regular on its rows and on its columns.
CHadamardExport := rec(version := 2, matrices := [
  rec(
    name := "H",
    n := 12,
    order := 12,
    group := Group([PermList([2,4,1,5,9,11,6,7,3,8,12,10,24,15,17,21,13,22,16,14,18,23,19,20]), PermList([6,7,11,8,10,1,2,4,12,5,3,9,18,19,23,20,22,13,14,16,24,17,15,21])], ()),
    groupIs := "a subgroup of the automorphisms of the matrix, regular on its rows and on its columns",
    proved := true,
    tolerance := fail,
    q := 2,
    matrix := [
      [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
      [1, -1, 1, -1, 1, 1, 1, -1, -1, -1, 1, -1],
      [1, -1, -1, 1, -1, 1, 1, 1, -1, -1, -1, 1],
      [1, 1, -1, -1, 1, -1, 1, 1, 1, -1, -1, -1],
      [1, -1, 1, -1, -1, 1, -1, 1, 1, 1, -1, -1],
      [1, -1, -1, 1, -1, -1, 1, -1, 1, 1, 1, -1],
      [1, -1, -1, -1, 1, -1, -1, 1, -1, 1, 1, 1],
      [1, 1, -1, -1, -1, 1, -1, -1, 1, -1, 1, 1],
      [1, 1, 1, -1, -1, -1, 1, -1, -1, 1, -1, 1],
      [1, 1, 1, 1, -1, -1, -1, 1, -1, -1, 1, -1],
      [1, -1, 1, 1, 1, -1, -1, -1, 1, -1, -1, 1],
      [1, 1, -1, 1, 1, 1, -1, -1, -1, 1, -1, -1]],
    monomials := [
      [DiagonalMat([-1, -1, 1, -1, 1, 1, -1, 1, 1, 1, -1, -1]) * PermutationMat(PermList([2,4,1,5,9,11,6,7,3,8,12,10]), 12), DiagonalMat([1, -1, -1, 1, -1, 1, 1, 1, -1, -1, -1, 1]) * PermutationMat(PermList([12,3,5,9,1,10,4,2,6,11,7,8]), 12)],
      [DiagonalMat([-1, -1, -1, 1, -1, 1, 1, -1, 1, 1, 1, -1]) * PermutationMat(PermList([6,7,11,8,10,1,2,4,12,5,3,9]), 12), DiagonalMat([1, -1, -1, 1, -1, -1, 1, -1, 1, 1, 1, -1]) * PermutationMat(PermList([6,7,11,8,10,1,2,4,12,5,3,9]), 12)],
      [DiagonalMat([-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1]) * PermutationMat(PermList([1,2,3,4,5,6,7,8,9,10,11,12]), 12), DiagonalMat([-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1]) * PermutationMat(PermList([1,2,3,4,5,6,7,8,9,10,11,12]), 12)]])
]);

# Mutually unbiased bases and their group, written by sage_chadamard.
# The bases are the standard one and the columns of each Hadamard matrix, up to scale.
CHadamardBases :=
  rec(
    version := 1,
    name := "S",
    n := 3,
    bases := 4,
    order := 216,
    group := Group([PermList([1,3,2,4,6,5,7,9,8,10,12,11]), PermList([1,3,2,5,4,6,8,7,9,11,10,12]), PermList([1,2,3,7,8,9,10,11,12,4,5,6]), PermList([2,3,1,4,5,6,8,9,7,12,10,11]), PermList([4,6,5,1,2,3,10,12,11,7,8,9])], ()),
    groupIs := "the unitaries, modulo scalars, that permute the lines of the unbiased bases",
    proved := true,
    tolerance := fail,
    q := 3,
    matrices := [
      [[1, 1, 1], [1, E(3)^1, E(3)^2], [1, E(3)^2, E(3)^1]],
      [[1, 1, 1], [E(3)^1, E(3)^2, 1], [E(3)^1, 1, E(3)^2]],
      [[1, 1, 1], [E(3)^2, 1, E(3)^1], [E(3)^2, E(3)^1, 1]]]);

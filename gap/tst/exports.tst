gap> START_TEST("exports.tst");
gap> F3 := List([0 .. 2], j -> List([0 .. 2], k -> E(3) ^ (j * k)));;
gap> CHadamardIsHadamard(F3);
true
gap> CHadamardIsHadamard([[1, 1], [1, E(4)]]) or CHadamardIsHadamard([[1 + E(4), 0], [0, 1 + E(4)]]);
false
gap> Number(DirectProduct(SymmetricGroup(3), SymmetricGroup(3)), g -> CHadamardIsAutomorphism(F3, g));
18
gap> CHadamardIsAutomorphism(F3, (1,4)(2,5)(3,6));
false
gap> exact := rec(n := 3, q := 3, order := 2, matrix := F3, group := Group((2,3)(5,6)),
>   monomials := List([PermutationMat((2,3), 3), E(3) * IdentityMat(3)], X -> [X, X]));;
gap> CHadamardCheck(rec(version := 1, matrices := [exact]));
true
gap> exact.group := Group((2,3));;
gap> CHadamardFaults(exact);
[ "generator 1 is not an automorphism", "monomial pair 1 is wrong" ]
gap> numerical := rec(n := 2, order := 4, phases := [[0.0, 0.1], [0.0, 0.6]], phaseTolerance := 1.e-12,
>   group := Group((1,2), (3,4)));;
gap> CHadamardCheck(numerical);
true
gap> numerical.phases[2][2] := 0.6001;;
gap> CHadamardFaults(numerical);
[ "the matrix is not Hadamard" ]
gap> STOP_TEST("exports.tst");

# CHadamardStructure(G[, method]): a description of G.
# The method "nice" (the default) gives GAP's short, nice description, as in the tables of Ostergard and Valtonen.
# "plain" and "composition factors" are cheaper. Direct factors come in a fixed order: cyclic, symmetric, alternating,
# linear, then the rest. The string is no invariant of the isomorphism type.
DeclareGlobalFunction("CHadamardStructure");

# CHadamardSmallGroupId(G): the identifier of G in the library of small groups, or fail if its order has none.
DeclareGlobalFunction("CHadamardSmallGroupId");

# CHadamardSemidirectCheck(G, N, K): a record whose component holds says whether G is the semidirect product of N by K.
# If not, reason says why. If so, action[k][m] is generator m of N conjugated by generator k of K.
DeclareGlobalFunction("CHadamardSemidirectCheck");

# CHadamardFourierCheck(G, n): the check for Aut(F_n) = (C_n x C_n) : (Z/nZ)^*, with shifts and multipliers as
# generators. G acts on rows 1..n and columns n+1..2n.
DeclareGlobalFunction("CHadamardFourierCheck");

# CHadamardSwappingInvolution(G, order, t, n): the images of 1..2n under an involution in the coset G*t, or fail.
# G has the given order, and t normalises it, exchanges 1..n with n+1..2n, and has its square in G.
DeclareGlobalFunction("CHadamardSwappingInvolution");

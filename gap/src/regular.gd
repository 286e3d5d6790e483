# In both, G acts on rows 1..n and columns n+1..2n, and has the given order.

# CHadamardRegularCycle(G, order, n): the images of 1..2n under an element that is an n-cycle on both sides, or fail.
DeclareGlobalFunction("CHadamardRegularCycle");

# CHadamardRegularSubgroup(G, order, n): such images for the generators of a subgroup that is regular on both, or fail.
DeclareGlobalFunction("CHadamardRegularSubgroup");

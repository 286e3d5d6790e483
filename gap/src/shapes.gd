# CHadamardShape(G[, n]): a short description of G that is quick to compute and rests on no arbitrary choice.
# With n, G acts on rows 1..n and columns n+1..2n, and equivalent matrices get the same string. Without it, isomorphic
# groups do. A:B is a split extension, and A.B one that may or may not split.
DeclareGlobalFunction("CHadamardShape");

# CHadamardIsNiceWithinReach(G): whether CHadamardStructure(G) can be expected within seconds.
DeclareGlobalFunction("CHadamardIsNiceWithinReach");

# These checks share no code with the search that wrote the export. They show that the matrix is Hadamard, and that the
# group consists of automorphisms and has the stated order. They cannot show that it has no further automorphisms.

# CHadamardIsHadamard(M): whether a matrix of cyclotomics is a complex Hadamard matrix.
DeclareGlobalFunction("CHadamardIsHadamard");

# CHadamardIsAutomorphism(M, g): whether g, on rows 1..n and columns n+1..2n, is an automorphism of such a matrix.
DeclareGlobalFunction("CHadamardIsAutomorphism");

# CHadamardFaults(export): a list of what is wrong with a whole export, or with one of its matrices.
DeclareGlobalFunction("CHadamardFaults");

# CHadamardCheck(export): whether there is no fault.
DeclareGlobalFunction("CHadamardCheck");

# Private: these turn results into plain data for the Python package.

# CHadamardJson(value): JSON text for integers, booleans, fail, plain ASCII words, and lists and records of them.
DeclareGlobalFunction("CHadamardJson");

# CHadamardSemidirectEvidence(G, normalGenerators, complementGenerators, degree): CHadamardSemidirectCheck as data.
DeclareGlobalFunction("CHadamardSemidirectEvidence");

# CHadamardCyclotomicTerms(M): each entry as [conductor, [[exponent, numerator, denominator], ...]], or fail if M is
# not a list of lists of cyclotomics. A root of unity has a single term.
DeclareGlobalFunction("CHadamardCyclotomicTerms");

# CHadamardGroupOfOrder(G, order): G, told its order, which spares GAP the proof of a stabiliser chain.
DeclareGlobalFunction("CHadamardGroupOfOrder");

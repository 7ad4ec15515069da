//! Kernels, cubature, polynomial bases, canonical integrals and the blocks of the Galerkin matrix.

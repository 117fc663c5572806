# Eigen starts no threads, and leaves out its own vector code, whose types make GCC warn hundreds of
# times in each file. Loops that need vectors are in simd/, or use support/pair.h.
# The last flag is RcppEigen.h's include guard. Rcpp's generated file includes that header, which is
# slow to compile, and uses none of it.
EIGEN_FLAGS = -DEIGEN_DONT_PARALLELIZE -DEIGEN_DONT_VECTORIZE -DRcppEigen__RcppEigen__h

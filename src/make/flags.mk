# Eigen starts no threads, and leaves out its own vector code, whose types make GCC warn hundreds of
# times in each file. Loops that need vectors are in simd/, or use support/pair.h.
EIGEN_FLAGS = -DEIGEN_DONT_PARALLELIZE -DEIGEN_DONT_VECTORIZE

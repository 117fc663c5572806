#pragma once

#include <stdexcept>

namespace leangp {

// A covariance is singular to working precision. R knows this type by name: the optimiser rejects
// the step, and a final fit retries with more noise.
struct SingularMatrix : std::runtime_error {
  SingularMatrix() : std::runtime_error("a covariance matrix is numerically singular") {}
};

// Single precision would lose too many of a covariance's digits. R knows this type by name too, and
// repeats the work in double precision.
struct Imprecise : std::runtime_error {
  Imprecise() : std::runtime_error("a covariance matrix needs double precision") {}
};

// Guards the core against arguments of the wrong shape, such as the fields of a damaged fit.
inline void require(bool condition, const char* problem) {
  if (!condition) throw std::invalid_argument(problem);
}

}  // namespace leangp

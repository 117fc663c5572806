#include "families/dual.h"

#include <unsupported/Eigen/SpecialFunctions>

namespace leangp {

Dual log_gamma(const Dual& x) {
  return chain(Eigen::numext::lgamma(x.value), x, Eigen::numext::digamma(x.value));
}

}  // namespace leangp

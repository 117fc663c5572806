// Poisson and negative binomial counts.
#include "families/density.h"
#include "families/expectations.h"

namespace leangp {
namespace {

double log_factorial(double y) { return y == 0 || y == 1 ? 0 : log_gamma(y + 1).value; }

class Poisson final : public CountDensity {
 public:
  // Measuring the latent value from log(y) avoids cancellation for counts in the millions.
  Dual expected(const Observation& row, const Point& at) override {
    const double log_y = row.y > 0 ? std::log(row.y) : 0;
    return row.y * (at.mean - log_y) + (row.y - exp(at.mean + 0.5 * at.variance)) +
           (row.y * (log_y - 1) - log_factorial(row.y));
  }

  Dual log_zero(const Dual& link, const Dual& /*scale*/) const override { return -exp(link); }
};

// log Gamma(size + y) - log Gamma(size). The product keeps its digits when the size is huge.
Dual log_rising(const Dual& size, double y) {
  if (y > 24 || size.value > 1e12) return log_gamma(size + y) - log_gamma(size);
  double product = 1;
  double slope = 0;
  for (int k = 0; k < y - 0.5; ++k) {
    product *= size.value + k;
    slope += 1 / (size.value + k);
  }
  return chain(std::log(product), size, slope);
}

// As a function of the latent value less log(size), this is y successes and `size` failures.
class NegativeBinomial final : public CountDensity {
 public:
  Dual expected(const Observation& row, const Point& at) override {
    const Dual size = exp(at.scale);
    const LogChances chances = expected_logistic(at.mean - at.scale, at.variance);
    return row.y * chances.yes + size * chances.no + log_rising(size, row.y) - log_factorial(row.y);
  }

  Dual log_zero(const Dual& link, const Dual& scale) const override {
    return exp(scale) * expected_logistic(link - scale, 0).no;
  }
};

}  // namespace

LogChances expected_logistic(const Dual& mean, const Dual& variance) {
  const bool high = mean.value > 0;
  const Dual low = high ? -mean : mean;
  const Expectation tail = expected_softplus(low.value, variance.value);
  const Dual likelier = chain(-tail.value, low, -tail.slope, variance, -tail.curvature / 2);
  return high ? LogChances{likelier, likelier + low} : LogChances{likelier + low, likelier};
}

std::unique_ptr<CountDensity> count_density(const Family& family) {
  if (family.name == "poisson") return std::make_unique<Poisson>();
  if (family.name == "negbin") return std::make_unique<NegativeBinomial>();
  return nullptr;
}

}  // namespace leangp

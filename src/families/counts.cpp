// Poisson and negative binomial counts.
#include <array>

#include "families/density.h"
#include "families/expectations.h"

namespace leangp {
namespace {

// log(y), or zero for no count; and log(y!)
struct CountLogs {
  double count;
  double factorial;
};

CountLogs count_logs(double y) {
  const auto of = [](double y) {
    return y == 0 || y == 1 ? CountLogs{0, 0} : CountLogs{std::log(y), log_gamma(y + 1).value};
  };
  static const auto small = [&] {
    std::array<CountLogs, 256> found{};
    for (std::size_t k = 0; k < found.size(); ++k) found[k] = of(static_cast<double>(k));
    return found;
  }();
  return y >= 0 && y < 256 && y == static_cast<int>(y) ? small[static_cast<std::size_t>(y)] : of(y);
}

class Poisson final : public CountDensity {
 public:
  // Measuring the latent value from log(y) avoids cancellation for counts in the millions.
  Dual expected(const Observation& row, const Point& at) override {
    const auto [log_y, log_factorial] = count_logs(row.y);
    return row.y * (at.mean - log_y) + (row.y - exp(at.mean + 0.5 * at.variance)) +
           (row.y * (log_y - 1) - log_factorial);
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
    return row.y * chances.yes + size * chances.no + log_rising(size, row.y) -
           count_logs(row.y).factorial;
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

// Families in which a latent value plus an error of a standard form gives the response, or decides
// a trial: normal, Student, Weibull and binomial. Censoring wraps the errors' two tails.
#include "families/density.h"
#include "families/quadrature.h"

namespace leangp {
namespace {

constexpr double kLogRootTwoPi = 0.9189385332046727;
constexpr double kLogPi = 1.1447298858494002;

struct NormalErrors {
  static constexpr double kSign = 1;  // of the sd's logarithm, in the family's parameter

  static Dual density(const Dual& z, const Dual& variance) {
    return -0.5 * (z * z + variance) - kLogRootTwoPi;
  }

  // Mills' series serves where the probability underflows.
  static Dual below(const Dual& z) {
    const double peak = -z.value * z.value / 2 - kLogRootTwoPi;
    if (z.value < -30) {
      const double inverse = 1 / (z.value * z.value);
      const double ratio = -(1 - inverse * (1 - inverse * (3 - 15 * inverse))) / z.value;
      return chain(peak + std::log(ratio), z, 1 / ratio);
    }
    const double tail = std::erfc(std::abs(z.value) / std::sqrt(2.0)) / 2;
    const double value = z.value < 0 ? std::log(tail) : std::log1p(-tail);
    return chain(value, z, std::exp(peak - value));
  }

  static Dual above(const Dual& z, const Dual& variance = 0) {
    return normal_average(-z, variance, 1, below);
  }
};

// The logarithm of an exponential value.
struct ExtremeErrors {
  static constexpr double kSign = -1;

  static Dual density(const Dual& z, const Dual& variance) { return z + above(z, variance); }

  static Dual below(const Dual& z) { return z.value < -30 ? z : log_complement(above(z)); }

  // No converged fit lies as far out as kFar, where the exponential goes on as a parabola. So
  // nothing overflows, and a search that overshoots comes back in one step.
  static Dual above(const Dual& z, const Dual& variance = 0) {
    constexpr double kFar = 15;
    const Dual at = z + 0.5 * variance;
    if (at.value < kFar) return -exp(at);
    const Dual past = at - kFar;
    return -std::exp(kFar) * (1 + past + 0.5 * (past * past));
  }
};

template <class Errors>
class Censored final : public Density {
 public:
  explicit Censored(const Family& family)
      : logged_(family.link == "log"), resolution_(family.resolution) {}

  Dual expected(const Observation& row, const Point& at) override {
    const Dual log_sd = Errors::kSign * at.scale;
    const Dual inverse = exp(-log_sd);
    const Dual variance = (at.variance + resolution_) * inverse * inverse;
    const double lower = on_link(row.lower);
    const double upper = on_link(row.upper);
    const auto error = [&](double limit) { return (limit - at.mean) * inverse; };
    if (lower == upper) {
      return Errors::density(error(lower), variance) - log_sd - (logged_ ? lower : 0);
    }
    if (std::isinf(lower) && std::isinf(upper)) return 0;
    if (std::isinf(upper)) return Errors::above(error(lower), variance);
    if (std::isinf(lower)) return normal_average(error(upper), variance, 1, Errors::below);
    const Dual width = (upper - lower) * inverse;
    return normal_average(error(lower), variance, 1,
                          [&](const Dual& z) { return between(z, z + width); });
  }

 private:
  double on_link(double limit) const { return logged_ ? std::log(std::max(limit, 0.0)) : limit; }

  // The nearer tail keeps the digits.
  static Dual between(const Dual& lower, const Dual& upper) {
    const bool high = lower.value > 0;
    const Dual more = high ? Errors::above(lower) : Errors::below(upper);
    const Dual less = high ? Errors::above(upper) : Errors::below(lower);
    return more + log_complement(less - more);
  }

  bool logged_;
  double resolution_;
};

// The noise is normal with a random precision. Giving that its own variational distribution puts
// the mean squared error in place of the squared error, and keeps an outlier's precision positive.
class Student final : public Density {
 public:
  Dual expected(const Observation& row, const Point& at) override {
    const Dual half = 0.5 * exp(at.shape);
    const Dual error = row.y - at.mean;
    const Dual log_spread = at.shape + 2 * at.scale;
    return log_gamma(half + 0.5) - log_gamma(half) - 0.5 * (log_spread + kLogPi) -
           (half + 0.5) * log1p((error * error + at.variance) * exp(-log_spread));
  }
};

// The response is the share of successes.
template <LogChances (*chances)(const Dual&, const Dual&)>
class Binomial final : public Density {
 public:
  Dual expected(const Observation& row, const Point& at) override {
    const double yes = row.weight * row.y;
    const double no = row.weight - yes;
    const LogChances found = chances(at.mean, at.variance);
    const Dual value = yes * found.yes + no * found.no;
    if (row.y <= 0 || row.y >= 1) return value;
    return value + log_gamma(row.weight + 1) - log_gamma(yes + 1) - log_gamma(no + 1);
  }
};

template <class Errors>
LogChances either_side(const Dual& mean, const Dual& variance) {
  return {normal_average(mean, variance, 1, Errors::below), Errors::above(mean, variance)};
}

}  // namespace

std::unique_ptr<Density> error_density(const Family& family) {
  if (family.name == "normal") return std::make_unique<Censored<NormalErrors>>(family);
  if (family.name == "weibull") return std::make_unique<Censored<ExtremeErrors>>(family);
  if (family.name == "student") return std::make_unique<Student>();
  if (family.name != "binomial") return nullptr;
  if (family.link == "logit") return std::make_unique<Binomial<expected_logistic>>();
  if (family.link == "probit") return std::make_unique<Binomial<either_side<NormalErrors>>>();
  return std::make_unique<Binomial<either_side<ExtremeErrors>>>();
}

}  // namespace leangp

// Gamma and Tweedie amounts, and beta proportions.
#include "families/density.h"
#include "families/quadrature.h"

namespace leangp {
namespace {

class Gamma final : public Density {
 public:
  Dual expected(const Observation& row, const Point& at) override {
    const Dual shape = exp(at.scale);
    const double log_y = std::log(row.y);
    const Dual error = log_y - at.mean;
    return shape * (error - exp(error + 0.5 * at.variance) + 1) +
           (shape * (at.scale - 1) - log_gamma(shape) - log_y);
  }
};

class Beta final : public Density {
 public:
  Dual expected(const Observation& row, const Point& at) override {
    const Dual total = exp(at.scale);
    const double log_y = std::log(row.y);
    const double log_rest = std::log1p(-row.y);
    const Dual varying = normal_average(at.mean, at.variance, 1, [&](Dual link) {
      link.value = std::clamp(link.value, -100.0, 100.0);
      const Dual odds = exp(link);
      const Dual b = total / (1 + odds);
      const Dual a = b * odds;
      return log_y * a + log_rest * b - log_gamma(a) - log_gamma(b);
    });
    return varying + log_gamma(total) - (log_y + log_rest);
  }
};

// The log of the sum over j of exp(j rate) / (j! Gamma(j shape)), with its two derivatives. The
// terms are bell-shaped in j. Where the bell is wide, only every `stride`th term is summed.
struct JumpSeries {
  JumpSeries() = default;
  JumpSeries(double rate, double shape) : rate(rate), shape(shape) {
    const double log_peak = (rate - shape * std::log(shape)) / (1 + shape);
    const double middle = std::round(std::exp(std::clamp(log_peak, 0.0, 30.0)));
    const double stride = std::max(std::floor(std::sqrt(middle / (1 + shape)) / 1.5), 1.0);
    double top = 0;
    double total = 0;
    const auto add = [&](double j) {
      const Dual amounts = log_gamma(Dual(j * shape, kShape));
      const double term = j * rate - log_gamma(j + 1).value - amounts.value;
      if (total == 0) top = term;
      const double share = std::exp(term - top);
      total += share;
      by_rate += share * j;
      by_shape -= share * j * amounts.by[kShape];
      return share > 1e-13;
    };
    add(middle);
    for (const double side : {-stride, stride}) {
      int step = 1;
      while (step <= 60 && middle + side * step >= 1 && add(middle + side * step)) ++step;
    }
    value = top + std::log(stride * total);
    by_rate /= total;
    by_shape /= total;
  }

  double rate = 0;
  double shape = 0;
  double value = 0;
  double by_rate = 0;
  double by_shape = 0;
};

// A Poisson number of Gamma amounts. The parameters are the dispersion and those amounts' shape.
class Tweedie final : public Density {
 public:
  explicit Tweedie(double unit) : unit_(unit) {}

  Dual expected(const Observation& row, const Point& at) override {
    const Dual shape = exp(at.shape);
    const Dual low = 1 / (shape + 1);  // the power less one
    const Dual high = shape * low;
    const Dual mean = at.mean - std::log(unit_);
    const Dual rising = exp(high * (0.5 * (high * at.variance) + mean) - at.scale) / high;
    if (row.y == 0) return -rising;
    const Dual amounts = std::log(row.y / unit_) - log(low) - at.scale;
    const Dual falling = exp(low * (0.5 * (low * at.variance) - mean) + amounts);
    const Dual rate = shape * amounts - log(high) - at.scale;
    // The series is free of the latent value, so a row's nodes share it.
    if (rate.value != series_.rate || shape.value != series_.shape) {
      series_ = JumpSeries(rate.value, shape.value);
    }
    return chain(series_.value - std::log(row.y), rate, series_.by_rate, shape, series_.by_shape) -
           rising - falling;
  }

 private:
  double unit_;
  JumpSeries series_;
};

}  // namespace

std::unique_ptr<Density> amount_density(const Family& family) {
  if (family.name == "gamma") return std::make_unique<Gamma>();
  if (family.name == "beta") return std::make_unique<Beta>();
  if (family.name == "tweedie") return std::make_unique<Tweedie>(family.unit);
  return nullptr;
}

}  // namespace leangp

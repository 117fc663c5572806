// The families that have one latent value. Each gives one response's log density, averaged over a
// normal latent value. That is the log density itself where the variance is zero.
#pragma once

#include <memory>
#include <string>

#include "families/dual.h"

namespace leangp {

struct Observation {
  double y;
  double lower;  // the limits of a censored response, which are otherwise `y`
  double upper;
  double weight;  // multiplies the precision, and is a binomial's number of trials
};

struct Point {
  Dual mean;
  Dual variance;
  Dual scale;  // the logarithms of the family's first and second parameters, at this row's weight
  Dual shape;
};

struct Family {
  std::string name;
  std::string link;
  double unit;        // by which a Tweedie response is divided
  double resolution;  // a variance that is added to each squared normal error
};

class Density {
 public:
  virtual ~Density() = default;
  virtual Dual expected(const Observation& row, const Point& at) = 0;
};

class CountDensity : public Density {
 public:
  // The log chance of a zero at a known latent value.
  virtual Dual log_zero(const Dual& link, const Dual& scale) const = 0;
};

// Each returns null for a family that is not of its kind. The results must not be shared by
// threads.
std::unique_ptr<CountDensity> count_density(const Family& family);
std::unique_ptr<Density> error_density(const Family& family);
std::unique_ptr<Density> amount_density(const Family& family);

// E log p and E log (1 - p), where the log odds are normal. Both are accurate in both tails.
struct LogChances {
  Dual yes;
  Dual no;
};
LogChances expected_logistic(const Dual& mean, const Dual& variance);

}  // namespace leangp

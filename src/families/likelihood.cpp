#include "families/likelihood.h"

#include <utility>

#include "families/expectations.h"
#include "families/quadrature.h"
#include "families/tilted.h"
#include "support/errors.h"
#include "support/parallel.h"

namespace leangp {
namespace {

// A scale's latent value is averaged with few nodes, as each of them may need many for the mean's.
constexpr double kWidestScale = 0.3;

struct Pass {
  Dual mean_at(Index row, Index column, Variable variable) const {
    return {mean(row, column), variable};
  }
  Dual variance_at(Index row, Index column, Variable variable) const {
    return differentiates() ? Dual(variance(row, column), variable) : Dual();
  }
  bool differentiates() const { return variance.cols() > 0; }
  bool propagates(Index row) const {
    return responses.pseudo.cols() > 0 && differentiates() && responses.copies[row] > 0;
  }

  // For one of a row's copies, which share its pseudo-response equally.
  template <class Function>
  Dual tilted(Index row, const Function& at) const {
    const double copies = responses.copies[row];
    const Pseudo share{responses.pseudo(row, 0) / copies, responses.pseudo(row, 1) / copies};
    const Tilted one = tilted_average(mean(row, 0), variance(row, 0), share, at);
    out.excess[row] = copies * one.excess;
    return one.found;
  }

  void record(Index row, Index column, const Dual& found, Variable by_mean,
              Variable by_variance) const {
    out.slope(row, column) = found.by[by_mean];
    out.precision(row, column) = -2 * found.by[by_variance];
  }

  const Likelihood& likelihood;
  const Responses& responses;
  const ConstView& mean;
  const ConstView& variance;
  ExpectedDensity& out;
};

// A family with one latent value, with any truncation or extra zeros.
class Wrapped {
 public:
  explicit Wrapped(const Likelihood& likelihood) : likelihood_(likelihood) {
    std::unique_ptr<CountDensity> counts = count_density(likelihood.family);
    counts_ = counts.get();
    require(counts || !(likelihood.truncated || likelihood.inflated), "only counts have zeros");
    density_ = counts ? std::move(counts) : error_density(likelihood.family);
    if (!density_) density_ = amount_density(likelihood.family);
    require(density_ != nullptr, "unknown family");
  }

  Dual expected(const Observation& row, const Point& at, const Dual& odds,
                const Dual& odds_variance) {
    if (likelihood_.inflated) return inflated(row, at, odds, odds_variance);
    const Dual whole = density_->expected(row, at);
    if (!likelihood_.truncated) return whole;
    return whole - normal_average(at.mean, at.variance, 1, [&](const Dual& link) {
             return link.value < -100 ? link : log_complement(counts_->log_zero(link, at.scale));
           });
  }

 private:
  // A zero's log density can be convex in the odds, and a pseudo-response cannot have a negative
  // precision. So the odds' variance is charged as if the kind of each zero were seen, times the
  // share of that information which the counts are expected to leave.
  Dual inflated(const Observation& row, const Point& at, const Dual& odds, const Dual& variance) {
    const auto either = [&](const Dual& link) {
      const Dual counted = counts_->log_zero(link, at.scale);
      return counted.value > odds.value ? counted - expected_logistic(odds - counted, 0).no
                                        : odds - expected_logistic(counted - odds, 0).no;
    };
    const Dual not_extra = expected_logistic(odds, 0).no;
    const Dual known = not_extra + (row.y == 0 ? normal_average(at.mean, at.variance, 1, either)
                                               : density_->expected(row, at));
    if (variance.value == 0 && variance.by[kOddsVariance] == 0) return known;
    const Dual counted = counts_->log_zero(at.mean, at.scale);
    const Dual usual_odds = odds / sqrt(1 + 0.39 * variance);  // those of the mean probability
    const Dual share = exp(expected_logistic(usual_odds - counted, 0).yes) * (1 - exp(counted));
    return known + share * (expected_logistic(odds, variance).no - not_extra);
  }

  const Likelihood& likelihood_;
  std::unique_ptr<Density> density_;
  const CountDensity* counts_;
};

void fill_wrapped(const Pass& pass, Range rows) {
  const Likelihood& likelihood = pass.likelihood;
  const Responses& responses = pass.responses;
  const Vector logs = likelihood.constants.array().log();
  const Index own = logs.size() - (likelihood.inflated ? 1 : 0);
  const Index last = pass.mean.cols() - 1;
  const bool censored = responses.limits.cols() > 0;
  Wrapped wrapped(likelihood);
  for (Index row = rows.begin; row < rows.end(); ++row) {
    const double y = responses.y[row];
    const Observation seen{y, censored ? responses.limits(row, 0) : y,
                           censored ? responses.limits(row, 1) : y, responses.weights[row]};
    Point at{pass.mean_at(row, 0, kMean), pass.variance_at(row, 0, kVariance),
             Dual(own > 0 ? logs[0] : 0, kScale), Dual(own > 1 ? logs[1] : 0, kShape)};
    if (own > 0 && seen.weight != 1) at.scale.value += likelihood.power * std::log(seen.weight);
    Dual odds(likelihood.inflated ? logs[own] : 0, kOdds);
    Dual odds_variance;
    Dual scale_variance;
    if (likelihood.has_odds) {
      odds.value += pass.mean(row, last);
      odds_variance = pass.variance_at(row, last, kOddsVariance);
    }
    if (likelihood.has_dispersion) {
      at.scale.value -= likelihood.power * pass.mean(row, 1);
      scale_variance =
          likelihood.power * likelihood.power * pass.variance_at(row, 1, kScaleVariance);
    }
    const auto at_scale = [&](const Dual& scale) {
      return wrapped.expected(seen, {at.mean, at.variance, scale, at.shape}, odds, odds_variance);
    };
    const auto at_link = [&](double link) {
      const Point known{{link, kMean}, {0, kVariance}, at.scale, at.shape};
      return wrapped.expected(seen, known, odds, odds_variance);
    };
    const Dual found = responses.copies[row] *
                       (pass.propagates(row)
                            ? pass.tilted(row, at_link)
                            : normal_average(at.scale, scale_variance, 1, at_scale, kWidestScale));
    pass.out.value[row] = found.value;
    if (!pass.differentiates()) continue;
    pass.record(row, 0, found, kMean, kVariance);
    if (likelihood.has_odds) pass.record(row, last, found, kOdds, kOddsVariance);
    if (likelihood.has_dispersion) {
      pass.record(row, 1, found, kScale, kScaleVariance);
      pass.out.slope(row, 1) *= -likelihood.power;
    }
    if (own > 0) pass.out.by_constants(row, 0) = found.by[kScale];
    if (own > 1) pass.out.by_constants(row, 1) = found.by[kShape];
    if (likelihood.inflated) pass.out.by_constants(row, own) = found.by[kOdds];
  }
}

Index class_of(const Pass& pass, Index row, Index classes) {
  const double y = pass.responses.y[row];
  require(y >= 0 && y < static_cast<double>(classes), "a class is out of range");
  return static_cast<Index>(y);
}

// The constants are the gaps between the cut-points, of which the first is zero. A class's chance
// is the product of being above its lower cut-point, of being below its upper, and of 1 -
// exp(-gap).
void fill_ordinal(const Pass& pass, Range rows) {
  const Vector& gaps = pass.likelihood.constants;
  for (Index row = rows.begin; row < rows.end(); ++row) {
    const Index y = class_of(pass, row, gaps.size() + 2);
    const Index passed = std::max<Index>(y - 1, 0);
    const bool middle = y > 0 && y <= gaps.size();
    const Dual lead = pass.mean_at(row, 0, kMean) - Dual(gaps.head(passed).sum(), kScale);
    const Dual variance = pass.variance_at(row, 0, kVariance);
    const LogChances lower = expected_logistic(lead, variance);
    Dual found = y == 0 ? lower.no : lower.yes;
    if (middle) {
      const Dual gap(gaps[passed], kShape);
      found = found + expected_logistic(lead - gap, variance).no + log_complement(-gap);
    }
    found = pass.responses.copies[row] * found;
    pass.out.value[row] = found.value;
    if (!pass.differentiates()) continue;
    pass.record(row, 0, found, kMean, kVariance);
    pass.out.by_constants.row(row).head(passed) = found.by[kScale] * gaps.head(passed);
    if (middle) pass.out.by_constants(row, passed) = found.by[kShape] * gaps[passed];
  }
}

void fill_multinomial(const Pass& pass, Range rows) {
  const Index classes = pass.mean.cols();
  Vector mean(classes);
  Vector variance = Vector::Zero(classes);
  Vector shares(classes);
  Vector curvature(classes);
  for (Index row = rows.begin; row < rows.end(); ++row) {
    const Index y = class_of(pass, row, classes);
    const double copies = pass.responses.copies[row];
    mean = pass.mean.row(row);
    if (pass.differentiates()) variance = pass.variance.row(row);
    pass.out.value[row] = copies * (mean[y] - expected_log_sum(mean, variance, shares, curvature));
    if (!pass.differentiates()) continue;
    shares[y] -= 1;
    pass.out.slope.row(row) = -copies * shares;
    pass.out.precision.row(row) = copies * curvature;
  }
}

}  // namespace

void expected_density(const Likelihood& likelihood, const Responses& responses,
                      const ConstView& mean, const ConstView& variance, ExpectedDensity& out) {
  const std::string& name = likelihood.family.name;
  const bool multinomial = name == "multinomial";
  const Index columns = 1 + (likelihood.has_dispersion ? 1 : 0) + (likelihood.has_odds ? 1 : 0);
  require(multinomial ? mean.cols() > 1 : mean.cols() == columns,
          "the latent values do not match the family");
  require(!likelihood.inflated || likelihood.constants.size() > 0, "the odds are missing");
  const Pass pass{likelihood, responses, mean, variance, out};
  const auto fill = multinomial         ? fill_multinomial
                    : name == "ordinal" ? fill_ordinal
                                        : fill_wrapped;
  parallel_ranges(mean.rows(), 1024, [&](Range rows) { fill(pass, rows); });
}

}  // namespace leangp

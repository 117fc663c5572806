#include "families/expectations.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "linalg/product.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp {
namespace {

constexpr double kNormalPeak = 0.3989422804014327;
constexpr double kReach = 6.5;   // in standard deviations
constexpr double kStep = 1;      // between nodes, on the logistic's scale and on the normal's
constexpr int kWidth = 24;       // beyond which the logistic density is lost in rounding
constexpr double kNarrow = 2.5;  // the largest sd for which the nodes follow the normal

Expectation softplus(double x) {
  const double small = std::exp(-std::abs(x));
  const double share = 1 / (1 + small);
  return {std::max(x, 0.0) + std::log1p(small), x > 0 ? share : small * share,
          small * share * share};
}

// The trapezoid rule converges geometrically for these smooth integrands. The nodes are evenly
// spaced, so each exponential follows from the last by a multiplication.
Expectation over_normal(double mean, double sd) {
  const double step = kStep / std::max(sd * 1.1, 1.1);
  const int reach = static_cast<int>(kReach / step);
  const double fade = std::exp(-step * step / 2);
  const double growth = std::exp(sd * step);
  const double shrinkage = 1 / growth;
  double weight = step * kNormalPeak;
  double ratio = fade;
  double above = std::exp(mean);
  double below = above;
  Expectation sum{0, 0, 0};
  for (int node = 0; node <= reach; ++node) {
    const double share = node == 0 ? weight / 2 : weight;
    const double rest_above = 1 / (1 + above);
    const double rest_below = 1 / (1 + below);
    sum.value += share * std::log1p(above + below + above * below);
    sum.slope += share * (above * rest_above + below * rest_below);
    sum.curvature += share * (above * rest_above * rest_above + below * rest_below * rest_below);
    weight *= ratio;
    ratio *= fade * fade;
    above *= growth;
    below *= shrinkage;
  }
  return sum;
}

// softplus(f) = E max(f - e, 0) for logistic e, so a wide normal is integrated in closed form.
Expectation over_logistic(double mean, double sd) {
  static const auto weights = [] {
    std::array<double, kWidth + 1> found{};
    for (int node = 0; node <= kWidth; ++node) {
      found[node] = kStep * softplus(node * kStep).curvature;
    }
    return found;
  }();
  Expectation sum{0, 0, 0};
  for (int node = -kWidth; node <= kWidth; ++node) {
    const double z = (mean - node * kStep) / sd;
    const double weight = weights[std::abs(node)];
    const double below = std::erfc(-z / std::sqrt(2.0)) / 2;
    const double density = kNormalPeak * std::exp(-z * z / 2);
    sum.value += weight * sd * (z * below + density);
    sum.slope += weight * below;
    sum.curvature += weight * density / sd;
  }
  return sum;
}

// One class's reward p r, with r^2 = l^2 + v l (1 - p) and l = -log p, and what Newton's method
// needs: the reward's derivative by p, and that derivative's by log p.
struct Reward {
  Reward(double log_p, double variance) : p(std::exp(log_p)) {
    const double l = -log_p;
    const double rest = p < 0.5 ? 1 - p : -std::expm1(log_p);
    r = std::sqrt(l * (l + variance * rest));
    const double first = -(2 * l + variance * (rest + l * p)) / (2 * r);
    const double second = (1 + variance * p * (1 - l / 2) - first * first) / r;
    slope = r + first;
    bend = std::min(first + second, -1e-3);
    by_variance = p * l * rest / r;
  }

  double p;
  double r;
  double slope;
  double bend;
  double by_variance;  // twice the reward's derivative
};

// Shifts logarithms so that their shares add to one, and keeps them clear of zero.
void normalise(VectorView logs) {
  logs.array() -= logs.maxCoeff();
  logs.array() = (logs.array() - std::log(logs.array().exp().sum())).min(-1e-12);
}

}  // namespace

Expectation expected_softplus(double mean, double variance) {
  const double sd = std::sqrt(variance);
  if (!(sd > 0)) return softplus(mean);
  if (mean > 0) {  // whose exponentials could overflow
    const Expectation mirrored = expected_softplus(-mean, variance);
    return {mean + mirrored.value, 1 - mirrored.slope, mirrored.curvature};
  }
  return sd < kNarrow ? over_normal(mean, sd) : over_logistic(mean, sd);
}

// Without variance, the log sum is the greatest p'mean + entropy(p) over probabilities p. Each
// class's entropy is here replaced by a reward that gives the right second-order term for a small
// variance, and grows as the sd, like the expected maximum, for a large one. Being a maximum, the
// result is convex in the means, and its derivatives are those at the best p.
double expected_log_sum(const ConstVectorView& mean, const ConstVectorView& variance,
                        VectorView slope, VectorView curvature) {
  const Index classes = mean.size();
  if (variance.isZero(0)) {
    const double top = mean.maxCoeff();
    slope = (mean.array() - top).exp();
    const double total = slope.sum();
    slope /= total;
    curvature = slope.array() * (1 - slope.array());
    return top + std::log(total);
  }
  Vector logs = mean / std::sqrt(1 + variance.mean() / 2);
  double value = 0;
  bool settled = false;
  for (int iteration = 0; iteration < 50 && !settled; ++iteration) {
    normalise(logs);
    double level = 0;
    double total = 0;
    for (Index k = 0; k < classes; ++k) {
      const Reward reward(logs[k], variance[k]);
      slope[k] = mean[k] + reward.slope;
      curvature[k] = reward.bend;
      level += reward.p * slope[k] / reward.bend;
      total += reward.p / reward.bend;
    }
    slope.array() = (level / total - slope.array()) / curvature.array();
    logs += slope;
    settled = slope.cwiseAbs().maxCoeff() < 1e-5;
  }
  normalise(logs);
  for (Index k = 0; k < classes; ++k) {
    const Reward reward(logs[k], variance[k]);
    value += reward.p * (mean[k] + reward.r);
    slope[k] = reward.p;
    curvature[k] = reward.by_variance;
  }
  return value;
}

void average_shares(const ConstView& mean, const ConstView& sd, const ConstView& nodes, View first,
                    View second) {
  const Index count = nodes.rows();
  parallel_ranges(mean.rows(), 64, [&](Range rows) {
    Scratch scratch;
    Span links = scratch.matrix(count, nodes.cols());
    VectorSpan top = scratch.vector(count);
    VectorSpan total = scratch.vector(count);
    for (Index i = rows.begin; i < rows.end(); ++i) {
      top.setConstant(-INFINITY);
      total.setZero();
      for (Index k = 0; k < links.cols(); ++k) {
        links.col(k) = mean(i, k) + sd(i, k) * nodes.col(k).array();
        top = top.cwiseMax(links.col(k));
      }
      for (Index k = 0; k < links.cols(); ++k) {
        combine(links.col(k), 1, links.col(k), -1, top);
        simd::primitives().exp(count, &links(0, k));
        combine(total, 1, total, 1, links.col(k));
      }
      total = total.cwiseInverse();
      for (Index k = 0; k < links.cols(); ++k) {
        const double sum =
            simd::primitives().chain(count, &links(0, k), total.data(), total.data());
        first(i, k) += sum / static_cast<double>(count);
        second(i, k) += squared_norm(links.col(k)) / static_cast<double>(count);
      }
    }
  });
}

}  // namespace leangp

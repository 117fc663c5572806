#include "families/pseudo.h"

#include <algorithm>
#include <cmath>

#include "linalg/product.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp {

// Beyond these limits on the precision, the regression would lose its digits.
void make_pseudo(const ConstSpan& precision, const ConstSpan& slope, const ConstSpan& mean,
                 const ConstVectorSpan& units, MadePseudo& out) {
  for (Index k = 0; k < mean.cols(); ++k) {
    const double least = 1e-6 / (units[k] * units[k]);
    const double most = 1e10 / (units[k] * units[k]);
    for (Index i = 0; i < mean.rows(); ++i) {
      const double own = precision(i, k);
      out.precision(i, k) = std::clamp(own, least, most);
      out.pull(i, k) =
          out.precision(i, k) * mean(i, k) + slope(i, k) * (own > most ? most / own : 1);
    }
  }
}

StepReport judge_step(const GivenPseudo& present, const GivenPseudo& wanted, const ConstSpan& mean,
                      const ConstSpan& variance, const std::vector<GivenPseudo>& earlier,
                      MadePseudo& step) {
  constexpr double kLogTwoPi = 1.8378770664093453;
  const auto count = static_cast<Index>(earlier.size()) + 1;
  const Partition tiles = Partition::by_size({0, mean.rows()}, 1024);
  Matrix total = Matrix::Zero(count + mean.cols(), count);  // the products, with `own` below
  add_in_order(total, tiles.parts() * mean.cols(), [&](Index task) {
    const Range rows = tiles[task % tiles.parts()];
    const Index k = task / tiles.parts();
    Scratch scratch;
    Span scaled = scratch.matrix(2 * rows.size, count);
    Matrix sums = Matrix::Zero(total.rows(), count);
    for (Index j = 0; j < rows.size; ++j) {
      const Index i = rows.begin + j;
      const double w = present.precision(i, k);
      const double error = present.pull(i, k) - w * mean(i, k);
      sums(count + k, 0) += (std::log(w) - kLogTwoPi - error * error / w - w * variance(i, k)) / 2;
      step.precision(i, k) = wanted.precision(i, k) - w;
      step.pull(i, k) = wanted.pull(i, k) - present.pull(i, k);
      const double unit = 1 / std::sqrt(2 * std::max(w, wanted.precision(i, k)));
      const double by_sd = std::sqrt(variance(i, k) / 2) * unit;
      const auto record = [&](Index column, const auto& one) {
        scaled(2 * j, column) = (one.pull(i, k) - one.precision(i, k) * mean(i, k)) * unit;
        scaled(2 * j + 1, column) = one.precision(i, k) * by_sd;
      };
      record(0, step);
      for (Index past = 1; past < count; ++past) record(past, earlier[past - 1]);
    }
    for (Index past = 0; past < count; ++past) {
      dot_columns(sums.col(past).head(count), scaled, scaled.col(past));
    }
    return sums;
  });
  return {total.col(0).tail(mean.cols()), total.topRows(count)};
}

// Extrapolation can take a precision below zero, so precisions have a floor. Any precision that is
// added is centred on the latent mean, so that it does not move that mean.
void mix_steps(const std::vector<GivenPseudo>& states, const std::vector<GivenPseudo>& steps,
               const ConstVectorSpan& mix, double rate, const ConstSpan& mean, MadePseudo& out) {
  for (Index k = 0; k < mean.cols(); ++k) {
    for (Index i = 0; i < mean.rows(); ++i) {
      double precision = 0;
      double pull = 0;
      for (Index j = 0; j < mix.size(); ++j) {
        precision += mix[j] * (states[j].precision(i, k) + rate * steps[j].precision(i, k));
        pull += mix[j] * (states[j].pull(i, k) + rate * steps[j].pull(i, k));
      }
      // After a step to a far smaller precision, the first of these can round to zero.
      const double last = states[0].precision(i, k);
      const double least =
          std::max((last + std::min(steps[0].precision(i, k), 0.0)) / 2, 1e-14 * last);
      const double raise = std::max(least - precision, 0.0);
      out.precision(i, k) = precision + raise;
      out.pull(i, k) = pull + raise * mean(i, k);
    }
  }
}

}  // namespace leangp

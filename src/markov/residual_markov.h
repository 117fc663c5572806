// The Lambda of filter.h.
#pragma once

#include <optional>
#include <utility>

#include "markov/filter.h"

namespace leangp {

class MarkovResidual final : public Residual {
 public:
  // The arguments are as for a Timeline.
  MarkovResidual(const Model& model, Chain chain, const std::vector<int>& order, bool alone)
      : chain_(std::move(chain)), timeline_(model, chain_, order, alone) {}

  Sums accumulate() override { return filter_.emplace(timeline_).sums(); }

  Gradient pull_back(const Posterior& posterior, bool moves_points) override {
    return filter().pull_back(posterior, moves_points);
  }

  void fill_marginals(const Posterior& posterior, Marginals& out) const override;

  // `rows` is Lambda^-1 T'w, and `inducing` is empty.
  MeanWeights mean_weights(const Posterior& posterior) const override;

  // Each row's prediction from the others.
  void leave_out(const Solution& solution, Prediction& out) const;

 private:
  const Filter& filter() const {
    if (!filter_) throw std::invalid_argument("the filter has not run");
    return *filter_;
  }
  template <class Body>
  void visit_smoothed(const Body& body) const;

  Chain chain_;
  Timeline timeline_;
  std::optional<Filter> filter_;
};

}  // namespace leangp

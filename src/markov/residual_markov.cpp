#include "markov/residual_markov.h"

namespace leangp {

// Calls body(row_of, u, own) for tiles of rows, with their columns of T Lambda^-1 and their entries
// on the diagonal of Lambda^-1.
template <class Body>
void MarkovResidual::visit_smoothed(const Body& body) const {
  const Index n = timeline_.size();
  const Arena::Lease memory = Arena::lease();
  Span u = packed_matrix(*memory, timeline_.model().q(), n);
  VectorSpan own(memory->take(n), n);
  filter().smooth(u, own);
  parallel_ranges(n, 4 * kNewRowsTile, [&](Range places) {
    body([&](Index j) { return timeline_.row(places.begin + j); },
         u.middleCols(places.begin, places.size), own.segment(places.begin, places.size));
  });
}

void MarkovResidual::fill_marginals(const Posterior& posterior, Marginals& out) const {
  visit_smoothed([&](const auto& row_of, View u, VectorView own) {
    out.record_by_noise(timeline_.model(), posterior, u, own, row_of);
  });
}

MeanWeights MarkovResidual::mean_weights(const Posterior& posterior) const {
  MeanWeights out{{}, Vector::Zero(timeline_.size())};
  visit_smoothed([&](const auto& row_of, View u, VectorView /*own*/) {
    for (Index j = 0; j < u.cols(); ++j) out.rows[row_of(j)] = posterior.w.dot(u.col(j));
  });
  return out;
}

void MarkovResidual::leave_out(const Solution& solution, Prediction& out) const {
  visit_smoothed([&](const auto& row_of, View u, VectorView own) {
    leave_out_by_precision(solution, u, own, row_of, out);
  });
}

}  // namespace leangp

#include "markov/prediction_markov.h"

#include <cmath>

namespace leangp {
namespace {

// The results of Filter::smooth(), for the new points only and in their own order.
struct Smoothed {
  Smoothed(const Timeline& timeline, const NewRows& rows,
           const std::function<void(const Link&)>& visit = {})
      : phi(timeline.model().q(), rows.size()), variance(rows.size()), missed(rows.size()) {
    const Filter filter(timeline, rows.trend);
    const Arena::Lease memory = Arena::lease();
    Span all = packed_matrix(*memory, phi.rows(), timeline.size());
    VectorSpan own(memory->take(timeline.size()), timeline.size());
    filter.smooth(all, own, visit);
    for (Index place = 0; place < timeline.size(); ++place) {
      const Index point = timeline.point(place);
      if (point < 0) continue;
      phi.col(point) = all.col(place);
      variance[point] = own[place];
      missed[point] = filter.missed()[place];
    }
  }

  Matrix phi;
  Vector variance;
  Vector missed;
};

// columns = transport columns
void carry_columns(const Link& link, View columns) {
  Scratch scratch;
  Span moved = scratch.matrix(columns.rows(), columns.cols());
  multiply(moved, full(link.transport), full(columns));
  columns = (moved.array().abs() < 1e-200).select(0, moved);
}

}  // namespace

void predict_markov(const Solution& solution, const Timeline& timeline, const NewRows& rows,
                    Prediction& out) {
  if (out.want == Want::kVariance) {
    const Smoothed found(timeline, rows);
    out.variance = found.variance + found.missed;
    return add_posterior_variance(solution, found.phi, out.variance);
  }
  const Model& model = solution.model;
  if (!timeline.alone()) {
    Matrix v(model.m(), rows.size());
    whiten(*model.kernel, model.basis, rows.x, v);
    residual_covariance(model, rows.x, v, out.covariance);
  }
  Matrix later(timeline.chain().states(), rows.size());
  std::vector<Index> met;
  const Smoothed found(timeline, rows, [&](const Link& link) {
    const auto count = static_cast<Index>(met.size());
    carry_columns(link, later.leftCols(count));
    later.col(count) = link.b;
    met.push_back(link.point);
    for (Index k = 0; k <= count; ++k) {
      const auto [low, high] = std::minmax(link.point, met[k]);
      out.covariance(high, low) += link.u.dot(later.col(k));
    }
  });
  add_posterior_covariance(solution, found.phi, out.covariance);
}

// Only the sums that have begun and not yet ended need be carried along.
void sum_markov_errors(const Timeline& timeline, const NewRows& rows,
                       const ConstVectorView& weights, const std::vector<int>& owners, View phi,
                       VectorView variance) {
  std::vector<Index> waiting(variance.size());
  for (const int owner : owners) ++waiting[owner];
  Matrix later(timeline.chain().states(), variance.size());
  std::vector<int> open;
  const Smoothed found(timeline, rows, [&](const Link& link) {
    const int owner = owners[link.point];
    const auto count = static_cast<Index>(open.size());
    carry_columns(link, later.leftCols(count));
    const Index slot = std::find(open.begin(), open.end(), owner) - open.begin();
    if (slot == count) {
      open.push_back(owner);
      later.col(slot).setZero();
    }
    const double weight = weights[link.point];
    variance[owner] += weight * (2 * link.u.dot(later.col(slot)) + weight * link.u.dot(link.b));
    later.col(slot) += weight * link.b;
    if (--waiting[owner] > 0) return;
    later.col(slot) = later.col(static_cast<Index>(open.size()) - 1);
    open[slot] = open.back();
    open.pop_back();
  });
  for (Index j = 0; j < rows.size(); ++j) phi.col(owners[j]) += weights[j] * found.phi.col(j);
}

// The Links have the form of a Chain, with u for h and b for g. So the filter's steps factor their
// covariance, and each point is drawn given the later ones. A point that those all but determine
// takes its conditional mean, since dividing by its tiny variance would magnify rounding errors.
void draw_markov_errors(const Solution& solution, const Timeline& timeline, const NewRows& rows,
                        const Normals& normals, Draws& out) {
  const Index d = timeline.chain().states();
  const Index draws = out.errors.cols();
  Matrix explained = Matrix::Zero(d, d);
  Matrix drawn = Matrix::Zero(d, draws);
  Vector gain(d);
  const Smoothed found(timeline, rows, [&](const Link& link) {
    carry_columns(link, explained);
    explained.transposeInPlace();
    carry_columns(link, explained);
    carry_columns(link, drawn);
    gain = link.b;
    add_columns(gain, explained, link.u, -1);
    const double variance = link.u.dot(gain);
    if (variance > 1e-6 * std::abs(link.u.dot(link.b)) + 1e-13 * link.u.norm() * link.b.norm()) {
      gain /= std::sqrt(variance);
      multiply(explained, full(gain), transposed(gain), 1, 1);
      multiply(drawn, full(gain), transposed(normals.residuals.col(link.point)), 1, 1);
    }
    for (Index k = 0; k < draws; ++k) out.errors(link.point, k) = link.u.dot(drawn.col(k));
  });
  Scratch scratch;
  multiply(out.errors, transposed(solution.spread(found.phi, scratch)), transposed(normals.weights),
           1, 1);
  out.left = found.missed;
}

}  // namespace leangp

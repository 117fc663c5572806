#include "solve/preconditioner.h"

#include <cmath>

#include "linalg/cholesky.h"
#include "linalg/tall.h"

namespace leangp {
namespace {

constexpr Index kSlabRows = 2048;

}  // namespace

Preconditioner::Preconditioner(const Model& model, Neighbours neighbours)
    : neighbours_(neighbours),
      trend_(model.targets.leftCols(model.targets.cols() - 1)),
      features_(all_features(model)),
      contrasts_(neighbours.most, model.n()),
      sds_(model.n()),
      factor_(Matrix::Zero(model.q() - 1, model.q() - 1)) {
  Scratch scratch;
  Span innovations = scratch.matrix(model.q(), kSlabRows);
  for (Index first = 0; first < model.n(); first += kSlabRows) {
    const Index size = std::min(kSlabRows, model.n() - first);
    parallel_ranges(size, 64, [&](Range part) {
      Conditional conditional(model, features_, neighbours, false);
      conditional.allow_jitter();
      for (Index j = part.begin; j < part.end(); ++j) {
        conditional.condition_row(first + j);
        conditional.innovation(innovations.col(j));
        const Index count = conditional.count();
        const double sd = sds_[first + j] = std::sqrt(conditional.variance());
        contrasts_.col(first + j).head(count) = conditional.contrast().head(count) / sd;
        scale(innovations.col(j), 1 / sd);
      }
    });
    const ConstView slab = innovations.topLeftCorner(factor_.rows(), size);
    multiply_lower(factor_, full(slab), transposed(slab), 1, 1);
  }
  add_to_diagonal(factor_.topLeftCorner(model.m(), model.m()), 1);
  cholesky(factor_);
}

template <class Body>
void Preconditioner::for_each_entry(Index row, const Body& body) const {
  const int* listed = neighbours_.data + row * neighbours_.most;
  for (Index j = 0; j < neighbours_.most && listed[j] != 0; ++j) {
    body(listed[j] - 1, contrasts_(j, row));
  }
  body(row, 1 / sds_[row]);
}

Vector Preconditioner::decorrelate(const ConstVectorView& r) const {
  Vector out = Vector::Zero(r.size());
  for (Index i = 0; i < r.size(); ++i) {
    double white = 0;
    for_each_entry(i, [&](Index row, double weight) { white += weight * r[row]; });
    for_each_entry(i, [&](Index row, double weight) { out[row] += weight * white; });
  }
  return out;
}

Vector Preconditioner::apply(const ConstVectorView& r) const {
  const Index m = features_.rows();
  const Vector local = decorrelate(r);
  Vector global = Vector::Zero(factor_.rows());
  add_columns(global.head(m), features_, local);
  dot_columns(global.tail(trend_.cols()), trend_, local);
  solve_forward(global, factor_);
  solve_backward(global, factor_);
  Vector explained(r.size());
  dot_tall_columns(explained, features_, global.head(m));
  add_columns(explained, trend_, global.tail(trend_.cols()));
  return decorrelate(r - explained);
}

}  // namespace leangp

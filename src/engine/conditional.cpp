#include "engine/conditional.h"

#include "kernels/matrices.h"
#include "linalg/cholesky.h"
#include "support/errors.h"

namespace leangp {

Groups::Groups(const std::vector<int>& labels, Index count)
    : rows_(labels.size()), starts_(count + 1, 0) {
  for (const int label : labels) ++starts_[label + 1];
  for (Index group = 0; group < count; ++group) starts_[group + 1] += starts_[group];
  std::vector<Index> next = starts_;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    rows_[next[labels[row]]++] = static_cast<int>(row);
  }
}

Block::Block(const Model& model, const Groups& groups, Index group, Scratch& scratch)
    : model(model),
      rows(groups.rows(group)),
      x(scratch.matrix(groups.size(group), model.x.cols())),
      stacked(scratch.matrix(model.q(), groups.size(group))) {
  gather_rows(model.x, rows, x);
  whiten(*model.kernel, model.basis, x, stacked.topRows(model.m()));
  for (Index j = 0; j < size(); ++j) model.copy_targets(rows[j], stacked.col(j));
}

Block::Block(const Model& model, const int* rows, const Span& x, const ConstView& v,
             Scratch& scratch)
    : model(model), rows(rows), x(x), stacked(scratch.matrix(model.q(), x.rows())) {
  for (Index j = 0; j < size(); ++j) {
    std::copy_n(v.col(j).data(), v.rows(), &stacked(0, j));
    model.copy_targets(rows[j], stacked.col(j));
  }
}

void Block::covariance(View out) const {
  kernel_lower(*model.kernel, x, out);
  multiply_lower(out, transposed(v()), full(v()), -1, 1);
}

void Block::factor_covariance(View out) const {
  for (Index j = 0; j < size(); ++j) out(j, j) += model.noise(rows[j]);
  if (!Precision::is_single()) return cholesky(out);
  Scratch scratch;
  VectorSpan prior = scratch.vector(size());
  model.kernel->diagonal(x, prior);
  if (!try_cholesky(out) || !suits_single(out, prior)) throw Imprecise();
}

Span Block::decorrelated(const ConstView& factor, Scratch& scratch) const {
  Span out = scratch.matrix(stacked.rows(), size());
  out = stacked;
  solve_right(out, factor);
  return out;
}

Conditional::Conditional(const Model& model, const ConstView& features, Neighbours neighbours,
                         bool for_gradient)
    : model_(model),
      features_(features),
      neighbours_(neighbours),
      tape_(for_gradient),
      x_(scratch_.matrix(neighbours.most + 1, model.x.cols())),
      stacked_(scratch_.matrix(model.q(), neighbours.most + 1)),
      prior_(scratch_.matrix(neighbours.most + 1, neighbours.most + 1)),
      factor_(for_gradient ? scratch_.matrix(prior_.rows(), prior_.cols()) : prior_),
      contrast_(scratch_.vector(neighbours.most + 1)),
      rows_(neighbours.most + 1) {}

void Conditional::gather(Index column) {
  const int* listed = neighbours_.data + column * neighbours_.most;
  for (count_ = 0; count_ < neighbours_.most && listed[count_] != 0; ++count_) {
    require(listed[count_] > 0 && listed[count_] <= model_.n(), "a neighbour is out of range");
    rows_[count_] = listed[count_] - 1;
  }
  gather_rows(model_.x, rows(), x_.topRows(count_));
  const Index m = model_.m();
  for (Index k = 0; k < model_.targets.cols(); ++k) {
    for (Index j = 0; j < count_; ++j) stacked_(m + k, j) = model_.targets(rows_[j], k);
    stacked_(m + k, count_) = 0;
  }
  for (Index j = 0; m > 0 && j < count_; ++j) {
    std::copy_n(features_.col(rows_[j]).data(), m, &stacked_(0, j));
  }
}

// The point's own pivot is never taken, since a new point's variance may rightly be zero.
bool Conditional::factor_neighbours(double jitter) {
  const Index size = count_ + 1;
  model_.kernel->evaluate(pairs(), prior_.topLeftCorner(size, size), tape_);
  if (tape_.for_gradient()) std::copy_n(prior_.data(), prior_.outerStride() * size, factor_.data());

  View factor = factor_.topLeftCorner(size, size);
  for (Index j = 0; j < count_; ++j) factor(j, j) += jitter * factor(j, j);
  if (model_.m() > 0) {
    const ConstView features = stacked_.topLeftCorner(model_.m(), size);
    multiply_lower(factor, transposed(features), full(features), -1, 1);
  }
  for (Index j = 0; j < count_; ++j) factor(j, j) += model_.noise(rows_[j]);
  return try_cholesky(factor.leftCols(count_));
}

void Conditional::condition(Index column, const ConstView& point, const ConstVectorView& v,
                            double noise) {
  gather(column);
  for (Index k = 0; k < x_.cols(); ++k) x_(count_, k) = point(0, k);
  std::copy_n(v.data(), v.size(), &stacked_(0, count_));
  double jitter = 0;
  while (!factor_neighbours(jitter)) {
    if (!may_jitter_ || jitter > 1e-4) throw SingularMatrix();
    jitter = std::max(10 * jitter, 1e-14);
  }
  const ConstView factor = factor_.topLeftCorner(count_ + 1, count_ + 1);
  for (Index j = 0; j < count_; ++j) contrast_[j] = -factor(count_, j);
  contrast_[count_] = 1;
  variance_ = unexplained(factor(count_, count_), contrast_.head(count_)) + noise;
  solve_backward(contrast_.head(count_), factor);
}

void Conditional::condition_row(Index row) {
  condition(row, model_.x.middleRows(row, 1), features_.col(row), model_.noise(row));
  rows_[count_] = static_cast<int>(row);
  model_.copy_targets(row, stacked_.col(count_));
}

void Conditional::innovation(VectorView out) const {
  out.setZero();
  add_columns(out, stacked(), contrast());
}

void Conditional::solve(VectorView x) const {
  solve_forward(x, factor_);
  solve_backward(x, factor_);
}

// The factor's memory takes the adjoint of the lower triangle of K.
void Conditional::pull_back(const ConstVectorView& u, const ConstVectorView& c,
                            Gradient& gradient) {
  const Index size = count_ + 1;
  View adjoint = factor_.topLeftCorner(size, size);
  for (Index j = 0; j < size; ++j) {
    const Index top = simd::first_row(j, true);
    simd::primitives().combine(size - top, c[j], u.data() + top, u[j], c.data() + top,
                               &adjoint(top, j));
    for (Index i = top; i < j; ++i) adjoint(i, j) = 0;
    adjoint(j, j) = u[j] * c[j];
    gradient.noise += 2 * u[j] * c[j] * model_.noise(rows_[j]);
  }
  Matrix no_points;
  model_.kernel->pull_back(pairs(), prior_.topLeftCorner(size, size), adjoint, tape_,
                           {gradient.kernel.data(), no_points});
}

Matrix all_features(const Model& model) {
  Matrix features(model.m(), model.n());
  whiten(*model.kernel, model.basis, model.x, features);
  return features;
}

}  // namespace leangp

#include "engine/model.h"

#include <cmath>

#include "kernels/matrices.h"
#include "linalg/cholesky.h"
#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

constexpr double kLogTwoPi = 1.8378770664093453;

}  // namespace

Sums& Sums::operator+=(const Sums& other) {
  add_lower(gram, other.gram);
  log_det += other.log_det;
  prior_trace += other.prior_trace;
  rows += other.rows;
  return *this;
}

Gradient::Gradient(const Model& model, bool moves_points, bool through_basis)
    : kernel(Vector::Zero(model.kernel->parameter_count())),
      points(Matrix::Zero(moves_points ? model.m() : 0, model.x.cols())),
      outer(PooledMatrix::zeros(through_basis ? model.m() : 0, through_basis ? model.m() : 0)) {}

Gradient& Gradient::operator+=(const Gradient& other) {
  kernel += other.kernel;
  noise += other.noise;
  points += other.points;
  add_lower(outer, other.outer);
  return *this;
}

// Factoring P with S_yu as a further row leaves L_P^-1 S_uy in that row.
Posterior::Posterior(const Sums& total, Index m, bool restricted)
    : m(m), integrated(restricted ? total.gram.rows() - 1 : m), w(total.gram.rows()) {
  const Index size = w.size() - 1;
  Scratch scratch;
  Span factor = scratch.matrix(size + 1, size);
  copy_lower(factor, total.gram.leftCols(size));
  add_to_diagonal(factor.topLeftCorner(m, m), 1);
  cholesky(factor);
  for (Index i = 0; i < size; ++i) w[i] = -factor(size, i);
  w[size] = 1;
  misfit = std::max(total.gram(size, size) - squared_norm(w.head(size)), 0.0);
  solve_backward(w.head(size), factor.topRows(size));
  value = (total.rows * kLogTwoPi + total.log_det + log_determinant(factor.leftCols(integrated)) +
           misfit) /
          2;
  if (!std::isfinite(value)) throw SingularMatrix();
  root = PooledMatrix(size, size);
  invert_transposed(root, factor.topRows(size));
}

PooledMatrix Posterior::inverse_b() const {
  PooledMatrix out(integrated, integrated);
  const Operand corner = upper(root.topLeftCorner(integrated, integrated));
  multiply_lower(out, corner, transposed(corner));
  mirror_lower(out);
  return out;
}

PooledMatrix Posterior::curvature() const {
  PooledMatrix out = PooledMatrix::zeros(w.size(), w.size());
  out.topLeftCorner(integrated, integrated) = inverse_b();
  multiply(out, full(w), transposed(w), 1, 1);
  return out;
}

// (E S)_vv = I - B^-1 - mu mu', where mu = -w_v. Lambda is proportional to the noise variance, so
// df/dlog(sd) = n - tr(E S).
void Posterior::add_noise_terms(const Sums& total, const ConstView& inverse_b, double sign,
                                Gradient& gradient) const {
  parallel_ranges(m, 128, [&](Range cols) {
    for (Index j = cols.begin; j < cols.end(); ++j) {
      VectorView column = gradient.outer.col(j).tail(m - j);
      combine(column, 1, column, -sign, inverse_b.col(j).segment(j, m - j));
      combine(column, 1, column, -sign * w[j], w.segment(j, m - j));
    }
  });
  add_to_diagonal(gradient.outer, sign);
  const double explained = static_cast<double>(integrated) - trace(inverse_b.topLeftCorner(m, m)) +
                           misfit - squared_norm(w.head(m));
  gradient.noise += total.rows - explained;
}

void pull_back_features(const Model& model, const ConstView& x, const ConstView& v,
                        const ConstView& v_bar, Gradient& gradient) {
  Scratch scratch;
  Span adjoint = scratch.matrix(v.rows(), v.cols());
  multiply_lower(gradient.outer, full(v_bar), transposed(v), 1, 1);
  multiply(adjoint, transposed(lower(model.basis.whitener)), full(v_bar));
  pull_back_matrix(*model.kernel, model.basis.points, x, adjoint, gradient.for_inducing());
}

// A power of two divides evenly among the usual thread counts. Each chunk must be long enough to
// repay the m x m sum that it adds.
Partition row_chunks(Index n, Index m) {
  const Index shortest = std::max<Index>(128, 2 * m);
  const Index longest = std::max<Index>(8192, 8 * m);
  Index parts = 1;
  while (n / (2 * parts) >= shortest && (parts < 64 || n / parts > longest)) parts *= 2;
  return {{0, n}, parts};
}

}  // namespace leangp

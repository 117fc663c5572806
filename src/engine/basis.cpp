#include "engine/basis.h"

#include <algorithm>

#include "kernels/matrices.h"
#include "linalg/cholesky.h"
#include "linalg/product.h"
#include "support/errors.h"
#include "support/parallel.h"

namespace leangp {
namespace {

constexpr int kJitterSteps = 8;

// The lower limit keeps the jitter positive, so that a kernel that is zero at every inducing point
// gives zero features and not an error.
double mean_diagonal(const ConstView& a) {
  return std::max(trace(a) / static_cast<double>(a.rows()), 1e-200);
}

}  // namespace

Basis make_basis(const Kernel& kernel, const ConstView& points, double least_jitter) {
  const Index m = points.rows();
  Basis basis{points, Matrix(m, m), least_jitter};
  if (m == 0) return basis;
  Scratch scratch;
  Matrix& factor = basis.factor;
  factor.resize(m, m);
  Span inverse = scratch.matrix(m, m);
  for (int step = 0; step < kJitterSteps; ++step, basis.jitter *= 10) {
    kernel_lower(kernel, points, factor);
    add_to_diagonal(factor, basis.jitter * mean_diagonal(factor));
    if (!try_cholesky(factor)) continue;
    invert_transposed(inverse, factor);
    transpose(basis.whitener, inverse);
    zero_upper(factor);
    return basis;
  }
  throw SingularMatrix();
}

void whiten(const Kernel& kernel, const Basis& basis, const ConstView& x, View out) {
  if (basis.size() == 0) return;
  parallel_ranges(x.rows(), 256, [&](Range rows) {
    Scratch scratch;
    Span cross = scratch.matrix(basis.size(), rows.size);
    kernel_matrix(kernel, basis.points, x.middleRows(rows.begin, rows.size), cross);
    multiply(out.middleCols(rows.begin, rows.size), lower(basis.whitener), full(cross));
  });
}

// The result's lower triangle needs only the lower triangle of c L^-1.
PooledMatrix unwhiten(const Basis& basis, const ConstView& c) {
  const Index m = basis.size();
  PooledMatrix out(m, m);
  Scratch scratch;
  Span half = scratch.matrix(m, m);
  copy_lower(out, c);
  mirror_lower(out);
  multiply_lower(half, full(out), lower(basis.whitener));
  zero_upper(half);
  multiply_lower(out, transposed(lower(basis.whitener)), lower(half));
  mirror_lower(out);
  return out;
}

// The adjoint of K_mm is -L^-T (Vbar V') L^-1 / 2. Each point is on both sides of K_mm, so its
// gradient is twice that for one side.
void pull_back_basis(const Kernel& kernel, const Basis& basis, const ConstView& outer,
                     KernelGradient gradient) {
  if (basis.size() == 0) return;
  PooledMatrix adjoint = unwhiten(basis, outer);
  add_to_diagonal(adjoint, basis.jitter * trace(adjoint) / static_cast<double>(basis.size()));
  Vector parameters = Vector::Zero(kernel.parameter_count());
  Matrix points = Matrix::Zero(gradient.points.rows(), gradient.points.cols());
  pull_back_matrix(kernel, basis.points, basis.points, adjoint, {parameters.data(), points});
  for (Index k = 0; k < parameters.size(); ++k) gradient.parameters[k] -= parameters[k] / 2;
  gradient.points -= points;
}

}  // namespace leangp

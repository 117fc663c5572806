#include "groups/pack.h"

#include <cmath>

#include "kernels/matrices.h"
#include "linalg/cholesky.h"

namespace leangp {
namespace {

std::vector<Index> block_starts(const Groups& blocks, const std::vector<int>& members) {
  std::vector<Index> starts{0};
  for (const int member : members) starts.push_back(starts.back() + blocks.size(member));
  return starts;
}

}  // namespace

Pack::Pack(const Model& model, const Groups& blocks, const std::vector<int>& members,
           Scratch& scratch)
    : model(model),
      starts(block_starts(blocks, members)),
      x(scratch.matrix(starts.back(), model.x.cols())),
      stacked(scratch.matrix(model.q(), starts.back())) {
  rows.reserve(starts.back());
  for (const int member : members) {
    rows.insert(rows.end(), blocks.rows(member), blocks.rows(member) + blocks.size(member));
  }
  gather_rows(model.x, rows.data(), x);
  whiten(*model.kernel, model.basis, x, stacked.topRows(model.m()));
  for (Index j = 0; j < size(); ++j) model.copy_targets(rows[j], stacked.col(j));
}

double Pack::invert(View out) const {
  Scratch scratch;
  if (is_diagonal()) {
    VectorSpan prior = scratch.vector(size());
    model.kernel->diagonal(x, prior);
    out.setZero();
    double log_det = 0;
    for (Index j = 0; j < size(); ++j) {
      const double variance = unexplained(prior[j], v().col(j)) + model.noise(rows[j]);
      out(j, j) = 1 / variance;
      log_det += std::log(variance);
    }
    return log_det;
  }
  Span root = scratch.matrix(size(), size());
  kernel_lower(*model.kernel, x, out);
  multiply_lower(out, transposed(v()), full(v()), -1, 1);
  mask(out);
  for (Index j = 0; j < size(); ++j) out(j, j) += model.noise(rows[j]);
  cholesky(out);
  const double log_det = log_determinant(out);
  invert_transposed(root, out);
  multiply_lower(out, upper(root), transposed(upper(root)));
  mirror_lower(out);
  return log_det;
}

void Pack::mask(View square) const {
  for (Index k = 0; k < count(); ++k) {
    const Range own = block(k);
    square.block(0, own.begin, own.begin, own.size).setZero();
    square.block(own.end(), own.begin, size() - own.end(), own.size).setZero();
  }
}

}  // namespace leangp

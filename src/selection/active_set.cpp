#include "selection/active_set.h"

#include <cmath>

#include "kernels/matrices.h"
#include "linalg/tall.h"

namespace leangp {

ActiveSet::ActiveSet(const Kernel& kernel, const ConstView& x, const ConstVectorView& y,
                     const ConstVectorView& noise, Index most)
    : kernel_(kernel),
      x_(x),
      scale_(noise.array().sqrt().inverse()),
      y_(y.cwiseProduct(scale_)),
      prior_(x.rows()),
      leverage_(Vector::Zero(x.rows())),
      error_(y_),
      v_(x.rows(), most),
      z_(x.rows(), most) {
  kernel.diagonal(x, prior_);
  prior_.array() /= noise.array();
  unexplained_ = prior_;
}

void ActiveSet::kernel_columns(const std::vector<int>& rows, View out) const {
  kernel_matrix(kernel_, x_, rows_of(x_, rows), out);
  parallel_ranges(out.cols(), 16, [&](Range cols) {
    for (Index j = cols.begin; j < cols.end(); ++j) {
      out.col(j).array() *= scale_.array() * scale_[rows[j]];
    }
  });
}

void ActiveSet::feature_columns(const std::vector<int>& rows, View out) const {
  const ConstView v = v_.leftCols(size());
  const Matrix own = rows_of(v, rows);
  kernel_columns(rows, out);
  if (out.cols() == 1) {
    add_tall_columns(out.col(0), v, own.row(0).transpose(), -1);
  } else {
    multiply(out, full(v), transposed(own), -1, 1);
  }
  for (Index j = 0; j < out.cols(); ++j) scale(out.col(j), 1 / std::sqrt(unexplained_[rows[j]]));
}

// Sherman and Morrison: Z gains the column Sigma^-1 v / sqrt(1 + v' Sigma^-1 v).
void ActiveSet::add(int row) {
  feature_columns({row}, v_.middleCols(size(), 1));
  const ConstVectorView v = v_.col(size());
  VectorView added = z_.col(size());
  Vector overlap(size());
  dot_tall_columns(overlap, z(), v);
  added = v;
  add_tall_columns(added, z(), overlap, -1);
  scale(added, 1 / std::sqrt(1 + std::max(dot(added, v), 0.0)));
  combine(error_, 1, error_, -dot(added, y_), added);
  leverage_ += added.cwiseAbs2();
  unexplained_ -= v.cwiseAbs2();
  unexplained_[row] = 0;
  rows_.push_back(row);
}

}  // namespace leangp

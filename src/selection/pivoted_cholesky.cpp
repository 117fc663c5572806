// Adding pivots one at a time would take a pass over all of L for each pivot. But variances only
// fall, so the greedy order can be followed within a pool of the best rows for as long as the
// pool's best beats every row outside it. The columns for that run of pivots are then one matrix
// product.
#include "selection/pivoted_cholesky.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/matrices.h"
#include "linalg/cholesky.h"
#include "linalg/tall.h"

namespace leangp {
namespace {

constexpr Index kPool = 384;
constexpr Index kLongestRun = 96;

class Pivoting {
 public:
  Pivoting(const Kernel& kernel, const ConstView& x, const ConstVectorView& noise, Index rank,
           double tolerance)
      : kernel_(kernel), x_(x), noise_(noise), variance_(x.rows()) {
    factor_.storage.resize(x.rows(), std::min(rank, x.rows()));
    kernel.diagonal(x, variance_);
    least_ = x.rows() > 0 ? tolerance * variance_.maxCoeff() : 0;
  }

  PivotedFactor run() && {
    while (factor_.columns().cols() < factor_.storage.cols() && extend()) check_interrupt();
    return std::move(factor_);
  }

 private:
  double noise(Index row) const { return noise_.size() > 0 ? noise_[row] : 0; }
  double score(Index row, double variance) const {
    if (!(variance > least_)) return 0;
    return noise_.size() > 0 ? variance / noise_[row] : variance;
  }

  // Returns the highest-scoring rows in row order, and sets `outside` to the best score of the
  // rest.
  std::vector<int> choose_pool(double& outside) const {
    std::vector<int> rows(x_.rows());
    std::iota(rows.begin(), rows.end(), 0);
    outside = 0;
    if (x_.rows() <= kPool) return rows;
    Vector scores(x_.rows());
    for (const int row : rows) scores[row] = score(row, variance_[row]);
    std::nth_element(rows.begin(), rows.begin() + kPool, rows.end(), [&](int a, int b) {
      return scores[a] > scores[b] || (scores[a] == scores[b] && a < b);
    });
    outside = scores[rows[kPool]];
    rows.resize(kPool);
    std::sort(rows.begin(), rows.end());
    return rows;
  }

  // Returns the next pivots, and sets `corner` to the pivots' rows of L's new columns.
  std::vector<int> next_run(Matrix& corner) {
    double outside = 0;
    const std::vector<int> pool = choose_pool(outside);
    const Matrix points = rows_of(x_, pool);
    const Matrix earlier = rows_of(factor_.columns(), pool);
    Vector variance = rows_of(variance_, pool);
    Matrix added(points.rows(), std::min(kLongestRun, factor_.storage.cols() - earlier.cols()));
    std::vector<int> run;
    for (Index step = 0; step < added.cols(); ++step) {
      Index best = 0;
      for (Index i = 1; i < variance.size(); ++i) {
        if (score(pool[i], variance[i]) > score(pool[best], variance[best])) best = i;
      }
      const double best_score = score(pool[best], variance[best]);
      if (best_score == 0 || best_score < outside) break;
      const double pivot = std::sqrt(variance[best] + noise(pool[best]));
      kernel_matrix(kernel_, points, points.middleRows(best, 1), added.middleCols(step, 1));
      add_columns(added.col(step), earlier, earlier.row(best).transpose(), -1);
      add_columns(added.col(step), added.leftCols(step), added.row(best).head(step).transpose(),
                  -1);
      scale(added.col(step), 1 / pivot);
      added(best, step) = pivot;
      variance -= added.col(step).cwiseAbs2();
      variance[best] = 0;
      run.push_back(static_cast<int>(best));
    }
    corner = rows_of(added.leftCols(static_cast<Index>(run.size())), run);
    for (int& place : run) place = pool[place];
    return run;
  }

  bool extend() {
    Matrix corner;
    const std::vector<int> run = next_run(corner);
    if (run.empty()) return false;
    const View earlier = factor_.columns();
    View added = factor_.storage.middleCols(earlier.cols(), corner.cols());
    kernel_matrix(kernel_, x_, rows_of(x_, run), added);
    multiply(added, full(earlier), transposed(rows_of(earlier, run)), -1, 1);
    solve_right(added, corner);
    for (Index j = 0; j < added.cols(); ++j) variance_ -= added.col(j).cwiseAbs2();
    for (const int row : run) variance_[row] = 0;
    factor_.pivots.insert(factor_.pivots.end(), run.begin(), run.end());
    return true;
  }

  const Kernel& kernel_;
  ConstView x_;
  ConstVectorView noise_;
  Vector variance_;
  double least_ = 0;
  PivotedFactor factor_;
};

}  // namespace

PivotedFactor pivoted_cholesky(const Kernel& kernel, const ConstView& x,
                               const ConstVectorView& noise, Index rank, double tolerance) {
  return Pivoting(kernel, x, noise, rank, tolerance).run();
}

}  // namespace leangp

#include "grid/residual_grid.h"

#include <cmath>
#include <utility>

namespace leangp {
namespace {

void add_row(const GridRow& row, double weight, Span& gram) {
  for (const Run* left = row.begin(); left != row.end(); ++left) {
    double* column = &gram(0, left->start);
    for (Index k = 0; k < left->length; ++k, column += gram.outerStride()) {
      const double scaled = weight * left->weights[k];
      for (const Run* right = left; right != row.end(); ++right) {
        (Quad::load(column + right->start) + scaled * right->weights).store(column + right->start);
      }
    }
  }
}

// phi' C phi for a symmetric C, which is given in full.
double quadratic_form(const GridRow& row, const Span& c) {
  Quad total{};
  for (const Run* left = row.begin(); left != row.end(); ++left) {
    const double* column = c.col(left->start).data();
    for (Index k = 0; k < left->length; ++k, column += c.outerStride()) {
      Quad sum = 0.5 * left->weights * Quad::load(column + left->start);
      for (const Run* right = left + 1; right != row.end(); ++right) {
        sum = sum + right->weights * Quad::load(column + right->start);
      }
      total = total + left->weights[k] * sum;
    }
  }
  return 2 * total.sum();
}

class GridResidual final : public Residual {
 public:
  GridResidual(const Model& model, Grid grid, std::optional<Sums> summed)
      : model_(model), grid_(std::move(grid)), summed_(std::move(summed)) {}

  Sums accumulate() override {
    map_ = grid_.feature_map(model_.basis.points, model_.basis.factor);
    return summed_ ? feature_sums(model_, map_, *summed_)
                   : feature_sums(model_, map_, sum_grid(model_, grid_));
  }

  Gradient pull_back(const Posterior& /*posterior*/, bool moves_points) override {
    require(!moves_points, "a grid's points cannot move");
    return {model_, false};
  }

  void add_shared(const Sums& total, const Posterior& posterior,
                  Gradient& gradient) const override {
    add_grid_gradient(total, posterior, gradient);
  }

  // The trend's columns of the posterior's root, and w, are applied to each row as they are.
  void fill_marginals(const Posterior& posterior, Marginals& out) const override {
    const Index m = model_.m();
    const Index p = model_.q() - 1 - m;
    Matrix columns = Matrix::Zero(model_.q(), p + 1);
    columns.topLeftCorner(m + p, p) = posterior.root.rightCols(p);
    columns.col(p).head(m + p) = posterior.w.head(m + p);
    columns = unmapped(map_, columns);
    PooledMatrix root(m, m);
    PooledMatrix covariance = PooledMatrix::zeros(m + GridRow::kOverhang, m);
    multiply(root, transposed(upper(map_)), upper(posterior.root.topLeftCorner(m, m)));
    multiply_lower(covariance.topRows(m), full(root), transposed(root));
    mirror_lower(covariance.topRows(m));
    const ConstView x = model_.x;
    const ConstView trend = model_.targets.leftCols(p);
    parallel_ranges(model_.n(), 4096, [&](Range rows) {
      GridRow row(grid_, p);
      for (Index i = rows.begin; i < rows.end(); ++i) {
        row.place(x, i);
        out.variance[i] = std::max(quadratic_form(row, covariance), 0.0);
        row.add_targets(trend, i);
        out.mean[i] = -row.dot(&columns(0, p));
        out.trend_variance[i] = 0;
        for (Index k = 0; k < p; ++k) out.trend_variance[i] += std::pow(row.dot(&columns(0, k)), 2);
      }
    });
  }

 private:
  const Model& model_;
  Grid grid_;
  std::optional<Sums> summed_;
  Matrix map_;
};

}  // namespace

// Each chunk of rows must be long enough to repay the matrix that it adds.
Sums sum_grid(const Model& model, const Grid& grid) {
  require(grid.size() == model.m(), "a grid does not match the inducing points");
  const Index q = model.q();
  const Index runs = GridRow(grid, q - model.m()).most_runs();
  const Partition chunks({0, model.n()}, std::clamp<Index>(model.n() * runs * runs / (16 * q * q),
                                                           1, 1 + model.n() / 8192));
  const ConstView x = model.x;
  const ConstView targets = model.targets;
  Sums padded(q + GridRow::kOverhang);
  add_in_order(padded, chunks.parts(), [&](Index chunk) {
    Sums sums(q + GridRow::kOverhang);
    GridRow row(grid, targets.cols());
    for (Index i = chunks[chunk].begin; i < chunks[chunk].end(); ++i) {
      if (i % 4096 == 0) check_interrupt();
      row.place(x, i);
      row.add_targets(targets, i);
      add_row(row, model.weights.size() > 0 ? model.weights[i] : 1, sums.gram);
      if (model.weights.size() > 0) sums.log_det -= std::log(model.weights[i]);
    }
    return sums;
  });
  Sums total(q);
  copy_lower(total.gram, padded.gram.topLeftCorner(q, q));
  mirror_lower(total.gram);
  total.log_det = padded.log_det;
  total.rows = static_cast<double>(model.n());
  return total;
}

Sums feature_sums(const Model& model, const ConstView& map, const Sums& summed) {
  const Index m = model.m();
  const Index others = model.q() - m;
  const double precision = 1 / model.noise_variance;
  Sums sums(model.q());
  Scratch scratch;
  Span half = scratch.matrix(model.q(), m);
  multiply(half, full(summed.gram.leftCols(m)), transposed(upper(map)), precision);
  multiply_lower(sums.gram.topLeftCorner(m, m), upper(map), full(half.topRows(m)));
  sums.gram.bottomLeftCorner(others, m) = half.bottomRows(others);
  sums.gram.bottomRightCorner(others, others) =
      precision * summed.gram.bottomRightCorner(others, others);
  sums.log_det = summed.log_det + summed.rows * std::log(model.noise_variance);
  sums.rows = summed.rows;
  return sums;
}

// The kernel enters only through K_mm, whose adjoint is L^-T (V G V') L^-1, with 2 V G V' = (E
// S)_vv.
void add_grid_gradient(const Sums& total, const Posterior& posterior, Gradient& gradient) {
  posterior.add_noise_terms(total, posterior.inverse_b(), -1, gradient);
}

std::unique_ptr<Residual> grid_residual(const Model& model, Grid grid, std::optional<Sums> summed) {
  return std::make_unique<GridResidual>(model, std::move(grid), std::move(summed));
}

Matrix unmapped(const ConstView& map, const ConstView& coefficients) {
  Matrix out = Matrix::Zero(coefficients.rows() + GridRow::kOverhang, coefficients.cols());
  out.topRows(coefficients.rows()) = coefficients;
  multiply(out.topRows(map.rows()), transposed(upper(map)), full(coefficients.topRows(map.rows())));
  return out;
}

}  // namespace leangp

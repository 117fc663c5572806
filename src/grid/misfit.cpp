#include "grid/misfit.h"

#include <cmath>

#include "support/errors.h"

namespace leangp {
namespace {

constexpr Index kMostCells = 1 << 14;

// The sums of the weight, and of the weighted residual to the powers 1, 2 and 4.
using Cells = Eigen::Array4Xd;

struct Division {
  Division(const Grid& grid, const std::vector<int>& set, Index rows) {
    for (const int number : set) {
      const Axis& axis = grid.axes()[number];
      axes.push_back(&axis);
      count *= axis.size();
      dimensions += static_cast<Index>(axis.order() == 4);
    }
    while (dimensions > 0 && (count << dimensions) <= std::min(rows, kMostCells)) {
      count <<= dimensions;
      ++halvings;
    }
  }

  // The cells that make up a cell of the halving before are consecutive.
  Index cell_of(const ConstSpan& x, Index row) const {
    const auto parts = static_cast<double>(Index{1} << halvings);
    Index coarse = 0;
    Index fine = 0;
    for (const Axis* axis : axes) {
      const double value = x(row, axis->column());
      Index cell = axis->cell(value);
      if (axis->order() == 2) cell += static_cast<Index>(axis->fraction(value, cell) > 0.5);
      coarse = coarse * axis->size() + cell;
      if (axis->order() < 4) continue;
      const double place = std::min(parts - 1, axis->fraction(value, cell) * parts);
      const Index part = place > 0 ? static_cast<Index>(place) : 0;
      fine = 2 * fine + (dimensions == 1 ? part : spread_bits(part));
    }
    return (coarse << (halvings * dimensions)) + fine;
  }

  Index spread_bits(Index part) const {
    Index spread = 0;
    for (Index bit = 0; bit < halvings; ++bit) spread |= ((part >> bit) & 1) << (bit * dimensions);
    return spread;
  }

  std::vector<const Axis*> axes;
  Index count = 1;
  Index dimensions = 0;
  Index halvings = 0;
};

Matrix judge_cells(Cells cells, const Division& division, double squares) {
  Matrix out(division.halvings + 1, 2);
  const Index merged = Index{1} << division.dimensions;
  Index count = division.count;
  for (Index level = division.halvings; level >= 0; --level) {
    double products = 0;
    double variance = 1e-300;
    for (Index j = 0; j < count; ++j) {
      const auto cell = cells.col(j);
      if (cell[0] <= 0) continue;
      products += (cell[1] * cell[1] - cell[2]) / cell[0];
      variance += 2 * std::max(cell[2] * cell[2] - cell[3], 0.0) / (cell[0] * cell[0]);
    }
    out.row(level) << products / std::sqrt(variance), products / squares;
    count /= merged;
    for (Index j = 0; j < count; ++j) {
      cells.col(j) = cells.middleCols(j * merged, merged).rowwise().sum().eval();
    }
  }
  return out;
}

}  // namespace

std::vector<Matrix> grid_misfit(const Model& model, const Grid& grid, const Vector& coefficients) {
  require(grid.size() == model.m() && coefficients.size() == model.q() + GridRow::kOverhang,
          "a grid does not match its coefficients");
  const ConstView x = model.x;
  const ConstView targets = model.targets;
  Scratch scratch;
  VectorSpan residuals = scratch.vector(model.n());
  parallel_ranges(model.n(), 4096, [&](Range rows) {
    GridRow row(grid, targets.cols());
    for (Index i = rows.begin; i < rows.end(); ++i) {
      row.place(x, i);
      row.add_targets(targets, i);
      residuals[i] = row.dot(coefficients.data()) / std::sqrt(model.noise_variance);
    }
  });
  std::vector<Matrix> found(grid.sets().size());
  parallel_for(static_cast<Index>(found.size()), [&](Index set) {
    const Division division(grid, grid.sets()[set], model.n());
    Cells cells = Cells::Zero(4, division.count);
    double squares = 1e-300;
    for (Index i = 0; i < model.n(); ++i) {
      const double weight = model.weights.size() > 0 ? model.weights[i] : 1;
      const double pull = weight * residuals[i];
      const double square = pull * pull;
      cells.col(division.cell_of(model.x, i)) +=
          Eigen::Array4d{weight, pull, square, square * square};
      squares += pull * residuals[i];
    }
    found[set] = judge_cells(std::move(cells), division, squares);
  });
  return found;
}

}  // namespace leangp

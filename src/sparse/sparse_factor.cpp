#include "sparse/sparse_factor.h"

#include <map>
#include <utility>

#include "linalg/cholesky.h"
#include "linalg/product.h"
#include "support/parallel.h"

namespace leangp {
namespace {

// A narrow panel runs on one thread: its products take less time than moving data between cores.
bool is_narrow(const Panel& panel) { return panel.width < 96; }

// The rows of a right-hand side are independent, so strips of them are solved in parallel.
template <class Body>
void for_each_strip(View b, const Body& body) {
  const Partition strips({0, b.rows()}, b.rows() < 64 ? 1 : 2 * ceil_div(b.rows(), Index{256}));
  parallel_for(strips.parts(), [&](Index part) {
    run_alone_if(true, [&] { body(b.middleRows(strips[part].begin, strips[part].size)); });
  });
}

}  // namespace

SparseFactor::SparseFactor(std::vector<Panel> panels) : panels_(std::move(panels)) {
  Index size = 0;
  for (const Panel& panel : panels_) {
    panel_of_.insert(panel_of_.end(), panel.width, static_cast<Index>(starts_.size()));
    starts_.push_back(size);
    size += panel.height() * panel.width;
  }
  entries_.assign(size, 0.0);
}

Span SparseFactor::entries_of(Index panel) {
  const Index height = panels_[panel].height();
  return {entries_.data() + starts_[panel], height, panels_[panel].width,
          Eigen::OuterStride<>(height)};
}

ConstSpan SparseFactor::entries_of(Index panel) const {
  return {entries_.data() + starts_[panel], panels_[panel].height(), panels_[panel].width};
}

double& SparseFactor::diagonal(Index place) {
  const Index column = place - panels_[panel_of_[place]].first;
  return entries_of(panel_of_[place]).col(column).data()[column];
}

double SparseFactor::factor() {
  double log_det = 0;
  for (Index index = 0; index < static_cast<Index>(panels_.size()); ++index) {
    check_interrupt();
    run_alone_if(is_narrow(panels_[index]), [&] { log_det += factor_panel(index); });
  }
  return log_det;
}

double SparseFactor::factor_panel(Index index) {
  const Panel& panel = panels_[index];
  const Index below = panel.height() - panel.width;
  Span entries = entries_of(index);
  cholesky(entries);
  Scratch scratch;
  Span update = scratch.matrix(below, below);
  multiply_lower(update, full(entries.bottomRows(below)), transposed(entries.bottomRows(below)));
  visit(panel.rows.data() + panel.width, below,
        [&](double& entry, Index i, Index j) { entry -= update(i, j); });
  return log_determinant(entries.topRows(panel.width));
}

// One panel's step of b L^-T, where column_of(place) is the column of b that holds that place.
template <class ColumnOf>
void SparseFactor::eliminate(Index index, View b, const ColumnOf& column_of) const {
  check_interrupt();
  const Panel& panel = panels_[index];
  const ConstSpan entries = entries_of(index);
  const Index below = panel.height() - panel.width;
  View own = b.middleCols(column_of(panel.first), panel.width);
  solve_right(own, entries.topRows(panel.width));
  Scratch scratch;
  Span update = scratch.matrix(b.rows(), below);
  multiply(update, full(own), transposed(entries.bottomRows(below)));
  for (Index i = 0; i < below; ++i) {
    VectorView column = b.col(column_of(panel.rows[panel.width + i]));
    combine(column, 1, column, -1, update.col(i));
  }
}

void SparseFactor::solve_forward(View b) const {
  for_each_strip(b, [&](View strip) {
    for (Index index = 0; index < static_cast<Index>(panels_.size()); ++index) {
      eliminate(index, strip, [](Index place) { return place; });
    }
  });
}

void SparseFactor::solve_backward(View b) const {
  for_each_strip(b, [&](View strip) { substitute_back(strip); });
}

void SparseFactor::substitute_back(View b) const {
  for (auto index = static_cast<Index>(panels_.size()) - 1; index >= 0; --index) {
    check_interrupt();
    const Panel& panel = panels_[index];
    const ConstSpan entries = entries_of(index);
    const Index below = panel.height() - panel.width;
    View own = b.middleCols(panel.first, panel.width);
    Scratch scratch;
    Span later = scratch.matrix(b.rows(), below);
    for (Index i = 0; i < below; ++i) later.col(i) = b.col(panel.rows[panel.width + i]);
    multiply(own, full(later), full(entries.bottomRows(below)), -1, 1);
    if (panel.width == 1) {
      scale(own.col(0), 1 / entries(0, 0));
      continue;
    }
    Span turned = scratch.matrix(panel.width, b.rows());
    transpose(turned, own);
    solve_left_transposed(turned, entries.topRows(panel.width));
    transpose(own, turned);
  }
}

// Visits only the panels that hold the vectors' entries, and their ancestors in the elimination
// tree.
Matrix SparseFactor::whiten(const std::vector<SparseVector>& vectors) const {
  const auto size = static_cast<Index>(panel_of_.size());
  std::map<Index, Index> firsts;  // for each panel that is reached, its first column of the result
  std::map<Index, Index> beyond;
  for (const SparseVector& vector : vectors) {
    for (const auto& [place, value] : vector) {
      if (place >= size) beyond[place] = 0;
      for (Index at = place; at < size && firsts.try_emplace(panel_of_[at], 0).second;) {
        const Panel& panel = panels_[panel_of_[at]];
        at = panel.height() > panel.width ? panel.rows[panel.width] : size;
      }
    }
  }
  Index columns = 0;
  for (auto& [index, first] : firsts) {
    first = std::exchange(columns, columns + panels_[index].width);
  }
  for (auto& [place, column] : beyond) column = columns++;
  const auto column_of = [&](Index place) {
    if (place >= size) return beyond.at(place);
    return firsts.at(panel_of_[place]) + place - panels_[panel_of_[place]].first;
  };
  Matrix out = Matrix::Zero(static_cast<Index>(vectors.size()), columns);
  for (Index j = 0; j < out.rows(); ++j) {
    for (const auto& [place, value] : vectors[j]) out(j, column_of(place)) += value;
  }
  for_each_strip(out, [&](View strip) {
    for (const auto& reached : firsts) eliminate(reached.first, strip, column_of);
  });
  return out;
}

void SparseFactor::invert() {
  for (auto index = static_cast<Index>(panels_.size()) - 1; index >= 0; --index) {
    check_interrupt();
    run_alone_if(is_narrow(panels_[index]), [&] { invert_panel(index); });
  }
}

// With Y = L_21 L_11^-1, the inverse has Z_21 = -Z_22 Y and Z_11 = L_11^-T L_11^-1 - Y' Z_21.
void SparseFactor::invert_panel(Index index) {
  const Panel& panel = panels_[index];
  const Index below = panel.height() - panel.width;
  Span entries = entries_of(index);
  View top = entries.topRows(panel.width);
  Scratch scratch;
  Span root = scratch.matrix(panel.width, panel.width);
  invert_transposed(root, top);
  multiply_lower(top, upper(root), transposed(upper(root)));
  if (below == 0) return;
  Span later = scratch.matrix(below, below);
  Span y = scratch.matrix(below, panel.width);
  visit(panel.rows.data() + panel.width, below,
        [&](double entry, Index i, Index j) { later(i, j) = entry; });
  mirror_lower(later);
  multiply(y, full(entries.bottomRows(below)), transposed(upper(root)));
  multiply(entries.bottomRows(below), full(later), full(y), -1);
  multiply_lower(top, transposed(y), full(entries.bottomRows(below)), -1, 1);
}

}  // namespace leangp

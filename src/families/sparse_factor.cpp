#include "families/sparse_factor.h"

#include <utility>

#include "linalg/cholesky.h"

namespace leangp {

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

double& SparseFactor::diagonal(Index place) {
  const Index column = place - panels_[panel_of_[place]].first;
  return entries_of(panel_of_[place]).col(column).data()[column];
}

double SparseFactor::factor() {
  double log_det = 0;
  for (Index index = 0; index < static_cast<Index>(panels_.size()); ++index) {
    check_interrupt();
    const Panel& panel = panels_[index];
    const Index below = panel.height() - panel.width;
    Span entries = entries_of(index);
    cholesky(entries);
    log_det += log_determinant(entries.topRows(panel.width));
    Scratch scratch;
    Span update = scratch.matrix(below, below);
    multiply_lower(update, full(entries.bottomRows(below)), transposed(entries.bottomRows(below)));
    visit(panel.rows.data() + panel.width, below,
          [&](double& entry, Index i, Index j) { entry -= update(i, j); });
  }
  return log_det;
}

void SparseFactor::solve(View b) {
  const auto count = static_cast<Index>(panels_.size());
  for (Index side = 0; side < b.rows(); ++side) {
    for (Index step = 0; step < 2 * count; ++step) {
      const Index index = step < count ? step : 2 * count - 1 - step;
      const Panel& panel = panels_[index];
      const Span entries = entries_of(index);
      const Index below = panel.height() - panel.width;
      Scratch scratch;
      VectorSpan x = scratch.vector(panel.height());
      for (Index i = 0; i < x.size(); ++i) x[i] = b(side, panel.rows[i]);
      if (step < count) {
        solve_forward(x.head(panel.width), entries);
        add_columns(x.tail(below), entries.bottomRows(below), x.head(panel.width), -1);
      } else {
        for (Index j = 0; j < panel.width; ++j) {
          x[j] -= dot(entries.col(j).tail(below), x.tail(below));
        }
        solve_backward(x.head(panel.width), entries);
      }
      for (Index i = 0; i < x.size(); ++i) b(side, panel.rows[i]) = x[i];
    }
  }
}

// With Y = L_21 L_11^-1, the inverse has Z_21 = -Z_22 Y and Z_11 = L_11^-T L_11^-1 - Y' Z_21.
void SparseFactor::invert() {
  for (auto index = static_cast<Index>(panels_.size()) - 1; index >= 0; --index) {
    check_interrupt();
    const Panel& panel = panels_[index];
    const Index below = panel.height() - panel.width;
    Span entries = entries_of(index);
    View top = entries.topRows(panel.width);
    Scratch scratch;
    Span root = scratch.matrix(panel.width, panel.width);
    invert_transposed(root, top);
    multiply_lower(top, upper(root), transposed(upper(root)));
    if (below == 0) continue;
    Span later = scratch.matrix(below, below);
    Span y = scratch.matrix(below, panel.width);
    visit(panel.rows.data() + panel.width, below,
          [&](double entry, Index i, Index j) { later(i, j) = entry; });
    mirror_lower(later);
    multiply(y, full(entries.bottomRows(below)), transposed(upper(root)));
    multiply(entries.bottomRows(below), full(later), full(y), -1);
    multiply_lower(top, transposed(y), full(entries.bottomRows(below)), -1, 1);
  }
}

}  // namespace leangp

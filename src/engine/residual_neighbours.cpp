// Lambda^-1 = sum_i c_i c_i', where c_i is row i's contrast with its neighbours J, scaled to unit
// variance. So S = sum_i t_i t_i' with t_i = T_J c_i. With g = T_J' E t_i, the adjoint of R is the
// symmetric part of u c', where u = (1 - g'c) c / 2 - (R^-1 g over the neighbours alone).
#include <cmath>

#include "engine/residual.h"
#include "support/errors.h"

namespace leangp {
namespace {

// Row i adds to Vbar_J the matrix p c' - (t_i)_v u', where p = (E t_i)_v - V_J u. Neighbour sets
// overlap, so these four vectors are stored, and each row then sums its own column of Vbar in a
// fixed order.
struct FeaturePieces {
  FeaturePieces(Index m, Index set_size, Index n)
      : p(m, n), t(m, n), c(set_size, n), u(set_size, n) {}
  Matrix p;
  Matrix t;
  Matrix c;
  Matrix u;
};

class NeighbourResidual final : public Residual {
 public:
  NeighbourResidual(const Model& model, Neighbours neighbours)
      : model_(model), neighbours_(neighbours), chunks_(row_chunks(neighbours.points, model.m())) {}

  Sums accumulate() override {
    features_ = all_features(model_);
    Sums total(model_.q());
    add_in_order(total, chunks_.parts(), [&](Index chunk) {
      Sums sums(model_.q());
      Conditional conditional(model_, features_, neighbours_, false);
      for_each_tile(chunks_[chunk], model_.m(),
                    [&](Range rows) { add_tile(rows, conditional, sums); });
      return sums;
    });
    return total;
  }

  Gradient pull_back(const Posterior& posterior, bool moves_points) override {
    const PooledMatrix curvature = posterior.curvature();
    FeaturePieces pieces(model_.m(), neighbours_.most + 1, model_.m() > 0 ? neighbours_.points : 0);
    Gradient total(model_, moves_points);
    add_in_order(total, chunks_.parts(), [&](Index chunk) {
      Gradient gradient(model_, moves_points, false);
      Conditional conditional(model_, features_, neighbours_, true);
      for (Index row = chunks_[chunk].begin; row < chunks_[chunk].end(); ++row) {
        check_interrupt();
        pull_back_row(row, curvature, conditional, pieces, gradient);
      }
      return gradient;
    });
    if (model_.m() > 0) pull_back_pieces(pieces, total);
    return total;
  }

 private:
  void add_tile(Range rows, Conditional& conditional, Sums& sums) const {
    Scratch scratch;
    Span innovations = scratch.matrix(model_.q(), rows.size);
    for (Index j = 0; j < rows.size; ++j) {
      conditional.condition_row(rows.begin + j);
      conditional.innovation(innovations.col(j));
      scale(innovations.col(j), 1 / std::sqrt(conditional.variance()));
      sums.log_det += std::log(conditional.variance());
    }
    multiply_lower(sums.gram, full(innovations), transposed(innovations), 1, 1);
    sums.rows += static_cast<double>(rows.size);
  }

  void pull_back_row(Index row, const ConstView& curvature, Conditional& conditional,
                     FeaturePieces& pieces, Gradient& gradient) const {
    conditional.condition_row(row);
    const Index m = model_.m();
    const Index count = conditional.count();
    Scratch scratch;
    VectorSpan c = scratch.vector(count + 1);
    VectorSpan u = scratch.vector(count + 1);
    VectorSpan t = scratch.vector(model_.q());
    VectorSpan t_bar = scratch.vector(model_.q());
    c = conditional.contrast() / std::sqrt(conditional.variance());
    conditional.innovation(t);
    scale(t, 1 / std::sqrt(conditional.variance()));
    dot_columns(t_bar, curvature, t);
    dot_columns(u, conditional.stacked(), t_bar);
    const double along_c = (1 - dot(u, c)) / 2;
    u[count] = 0;
    conditional.solve(u.head(count));
    combine(u, -1, u, along_c, c);
    conditional.pull_back(u, c, gradient);
    if (m == 0) return;
    add_columns(t_bar.head(m), conditional.stacked().topRows(m), u, -1);
    pieces.p.col(row) = t_bar.head(m);
    pieces.t.col(row) = t.head(m);
    for (Index j = 0; j <= count; ++j) {
      const Index slot = j < count ? j : neighbours_.most;
      pieces.c(slot, row) = c[j];
      pieces.u(slot, row) = u[j];
    }
  }

  // For each row, the entries of c and u that refer to that row. Unused entries go to a last group.
  Groups mentions() const {
    const Index n = model_.n();
    require(n * (neighbours_.most + 1) < (Index{1} << 31), "there are too many neighbours");
    std::vector<int> labels;
    labels.reserve(n * (neighbours_.most + 1));
    for (Index row = 0; row < neighbours_.points; ++row) {
      bool used = true;
      for (Index j = 0; j < neighbours_.most; ++j) {
        const int listed = neighbours_.data[row * neighbours_.most + j];
        used = used && listed != 0;
        labels.push_back(used ? listed - 1 : static_cast<int>(n));
      }
      labels.push_back(static_cast<int>(row));
    }
    return {labels, n + 1};
  }

  void pull_back_pieces(const FeaturePieces& pieces, Gradient& total) const {
    const Groups entries = mentions();
    const Partition chunks = row_chunks(model_.n(), model_.m());
    add_in_order(total, chunks.parts(), [&](Index chunk) {
      Gradient gradient(model_, total.points.rows() > 0);
      for_each_tile(chunks[chunk], model_.m(), [&](Range rows) {
        Scratch scratch;
        Span v_bar = scratch.matrix(model_.m(), rows.size);
        v_bar.setZero();
        for (Index j = 0; j < rows.size; ++j) {
          for (Index k = 0; k < entries.size(rows.begin + j); ++k) {
            const Index entry = entries.rows(rows.begin + j)[k];
            const Index source = entry / pieces.c.rows();
            combine(v_bar.col(j), 1, v_bar.col(j), pieces.c(entry), pieces.p.col(source));
            combine(v_bar.col(j), 1, v_bar.col(j), -pieces.u(entry), pieces.t.col(source));
          }
        }
        pull_back_features(model_, model_.points(rows), features_.middleCols(rows.begin, rows.size),
                           v_bar, gradient);
      });
      return gradient;
    });
  }

  const Model& model_;
  Neighbours neighbours_;
  Partition chunks_;
  Matrix features_;
};

}  // namespace

std::unique_ptr<Residual> neighbour_residual(const Model& model, Neighbours neighbours) {
  return std::make_unique<NeighbourResidual>(model, neighbours);
}

}  // namespace leangp

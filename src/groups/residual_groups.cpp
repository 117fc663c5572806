#include "groups/residual_groups.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "kernels/matrices.h"

namespace leangp {

// What a chunk of rows adds to the sums, to A and to M A.
struct GroupResidual::Share {
  Share(const Model& model, Index rows) : sums(model.q()), pulls(model.q(), rows) {}

  Sums sums;
  PooledMatrix pulls;  // T D^-1
  Index filled = 0;
  std::vector<double> entries;  // the lower triangle of each block's Z'W, by columns
};

GroupResidual::GroupResidual(const Model& model, Groups blocks, Effects effects, Levels levels)
    : model_(model),
      blocks_(std::move(blocks)),
      effects_(std::move(effects)),
      z_(effects_.rows(model.x, levels)),
      cliques_(block_cliques(z_, blocks_, effects_.size())),
      within_(z_.places.size(), -1) {
  const Index chunk_rows = model.n() / std::max<Index>(row_chunks(model.n(), model.m()).parts(), 1);
  Index in_pack = 0;
  Index in_chunk = 0;
  for (Index block = 0; block < blocks_.count(); ++block) {
    const Index size = blocks_.size(block);
    require(size > 0, "a block is empty");
    if (block == 0 || in_pack + size > pack_rows(model)) {
      if (block == 0 || in_chunk >= chunk_rows) {
        chunks_.push_back({static_cast<Index>(packs_.size()), 0});
        in_chunk = 0;
      }
      packs_.push_back({block, 0});
      ++chunks_.back().size;
      in_pack = 0;
    }
    ++packs_.back().size;
    in_pack += size;
    in_chunk += size;
    const int* clique = cliques_.members(block);
    for (Index entry = 0; entry < z_.width(); ++entry) {
      for (Index j = 0; j < size; ++j) {
        const Index at = entry * model.n() + blocks_.rows(block)[j];
        if (z_.places[at] < 0) continue;
        within_[at] = static_cast<int>(
            std::lower_bound(clique, clique + cliques_.size(block), z_.places[at]) - clique);
      }
    }
  }
}

template <class Body>
void GroupResidual::for_each_pack(Index chunk, const Body& body) const {
  std::vector<int> members;
  for (Index index = chunks_[chunk].begin; index < chunks_[chunk].end(); ++index) {
    check_interrupt();
    members.resize(packs_[index].size);
    std::iota(members.begin(), members.end(), static_cast<int>(packs_[index].begin));
    Scratch scratch;
    body(Pack(model_, blocks_, members, scratch), members[0]);
  }
}

Sums GroupResidual::accumulate() {
  matrix_ = std::make_unique<SparseFactor>(find_panels(cliques_));
  explained_ = Matrix::Zero(model_.q(), effects_.size());
  Sums total(model_.q());
  std::vector<std::optional<Share>> shares(chunks_.size());
  parallel_ordered(
      static_cast<Index>(chunks_.size()),
      [&](Index chunk) {
        const Index first = packs_[chunks_[chunk].begin].begin;
        const Index end = packs_[chunks_[chunk].end() - 1].end();
        Share& share = shares[chunk].emplace(model_, blocks_.rows(end) - blocks_.rows(first));
        for_each_pack(chunk, [&](const Pack& pack, int block) { add_pack(pack, block, share); });
      },
      [&](Index chunk) {
        merge(*shares[chunk], chunk, total);
        shares[chunk].reset();
      });
  for (Index place = 0; place < effects_.size(); ++place) matrix_->diagonal(place) += 1;
  total.log_det += matrix_->factor();
  matrix_->solve_forward(explained_);
  multiply_lower(total.gram, full(explained_), transposed(explained_), -1, 1);
  matrix_->solve_backward(explained_);
  return total;
}

// w = D^-1 Z for one block of a pack, with a column for each member of its clique.
void GroupResidual::spread_effects(const Pack& pack, Range own, const ConstView& precision,
                                   View w) const {
  w.setZero();
  for (Index entry = 0; entry < z_.width(); ++entry) {
    for (Index j = 0; j < own.size; ++j) {
      const int row = pack.rows[own.begin + j];
      const int member = within_[entry * model_.n() + row];
      if (member < 0) continue;
      const double value = z_.values(row, entry);
      for (Index i = 0; i < own.size; ++i) {
        w(i, member) += value * precision(own.begin + i, own.begin + j);
      }
    }
  }
}

void GroupResidual::add_pack(const Pack& pack, int first_block, Share& share) const {
  Scratch scratch;
  Span precision = scratch.matrix(pack.size(), pack.size());
  share.sums.log_det += pack.invert(precision);
  share.sums.rows += static_cast<double>(pack.size());
  View pulls = share.pulls.middleCols(share.filled, pack.size());
  share.filled += pack.size();
  multiply(pulls, full(pack.stacked), full(precision));
  multiply_lower(share.sums.gram, full(pulls), transposed(pack.stacked), 1, 1);
  for (int k = 0; k < pack.count(); ++k) {
    const Range own = pack.block(k);
    const Index size = cliques_.size(first_block + k);
    Scratch inner;
    Span w = inner.matrix(own.size, size);
    VectorSpan column = inner.vector(size);
    spread_effects(pack, own, precision, w);
    for (Index j = 0; j < size; ++j) {
      column.setZero();
      for (Index entry = 0; entry < z_.width(); ++entry) {
        for (Index i = 0; i < own.size; ++i) {
          const int row = pack.rows[own.begin + i];
          const int member = within_[entry * model_.n() + row];
          if (member >= 0) column[member] += z_.values(row, entry) * w(i, j);
        }
      }
      share.entries.insert(share.entries.end(), column.data() + j, column.data() + size);
    }
  }
}

void GroupResidual::merge(const Share& share, Index chunk, Sums& total) {
  total += share.sums;
  const double* next = share.entries.data();
  Index column = 0;
  const Index end = packs_[chunks_[chunk].end() - 1].end();
  for (Index block = packs_[chunks_[chunk].begin].begin; block < end; ++block) {
    matrix_->visit(cliques_.members(block), cliques_.size(block),
                   [&](double& entry, Index /*i*/, Index /*j*/) { entry += *next++; });
    for (Index j = 0; j < blocks_.size(block); ++j, ++column) {
      const int row = blocks_.rows(block)[j];
      for (Index entry = 0; entry < z_.width(); ++entry) {
        const int place = z_.place(row, entry);
        if (place < 0) continue;
        combine(explained_.col(place), 1, explained_.col(place), z_.values(row, entry),
                share.pulls.col(column));
      }
    }
  }
}

// stacked = T - M Z'
void GroupResidual::subtract_effects(const Pack& pack, View stacked) const {
  stacked = pack.stacked;
  for (Index j = 0; j < pack.size(); ++j) {
    for (Index entry = 0; entry < z_.width(); ++entry) {
      const int place = z_.place(pack.rows[j], entry);
      if (place < 0) continue;
      combine(stacked.col(j), 1, stacked.col(j), -z_.values(pack.rows[j], entry),
              explained_.col(place));
    }
  }
}

void GroupResidual::invert_matrix() const {
  if (!std::exchange(inverted_, true)) matrix_->invert();
}

// A pack's blocks of Lambda^-1, its columns of U, and W A^-1 at its rows' entries of Z.
void GroupResidual::invert_pack(const Pack& pack, int first_block, View precision, View u,
                                View by_z) const {
  Scratch scratch;
  Span rest = scratch.matrix(model_.q(), pack.size());
  pack.invert(precision);
  subtract_effects(pack, rest);
  multiply(u, full(rest), full(precision));
  for (int k = 0; k < pack.count(); ++k) {
    const Range own = pack.block(k);
    const Index size = cliques_.size(first_block + k);
    Scratch inner;
    Span w = inner.matrix(own.size, size);
    Span solved = inner.matrix(own.size, size);
    spread_effects(pack, own, precision, w);
    View block = precision.block(own.begin, own.begin, own.size, own.size);
    if (own.size == 1) {  // too small to repay a product's overhead
      solved.setZero();
      matrix_->visit(cliques_.members(first_block + k), size, [&](double entry, Index i, Index j) {
        solved(0, j) += entry * w(0, i);
        if (i != j) solved(0, i) += entry * w(0, j);
      });
      for (Index j = 0; j < size; ++j) block(0, 0) -= solved(0, j) * w(0, j);
    } else {
      Span inverse = inner.matrix(size, size);
      matrix_->visit(cliques_.members(first_block + k), size,
                     [&](double entry, Index i, Index j) { inverse(i, j) = entry; });
      mirror_lower(inverse);
      multiply(solved, full(w), full(inverse));
      multiply(block, full(solved), transposed(w), -1, 1);
    }
    for (Index entry = 0; entry < z_.width(); ++entry) {
      for (Index i = 0; i < own.size; ++i) {
        const int member = within_[entry * model_.n() + pack.rows[own.begin + i]];
        by_z(own.begin + i, entry) = member < 0 ? 0 : solved(i, member);
      }
    }
  }
}

Gradient GroupResidual::pull_back(const Posterior& posterior, bool moves_points) {
  invert_matrix();
  const Index m = model_.m();
  const PooledMatrix curvature = posterior.curvature();
  Matrix z_bar(model_.n(), z_.width());
  Gradient total(model_, moves_points);
  add_in_order(total, static_cast<Index>(chunks_.size()), [&](Index chunk) {
    Gradient gradient(model_, moves_points);
    for_each_pack(chunk, [&](const Pack& pack, int first_block) {
      Scratch scratch;
      Span g = scratch.matrix(pack.size(), pack.size());
      Span u = scratch.matrix(model_.q(), pack.size());
      Span bar = scratch.matrix(model_.q(), pack.size());
      Span by_z = scratch.matrix(pack.size(), z_.width());
      invert_pack(pack, first_block, g, u, by_z);
      multiply(bar, full(curvature), full(u));
      multiply(g, transposed(u), full(bar), -0.5, 0.5);
      pack.mask(g);
      VectorSpan diagonal = scratch.vector(pack.size());
      for (Index j = 0; j < pack.size(); ++j) {
        const int row = pack.rows[j];
        diagonal[j] = g(j, j);
        gradient.noise += 2 * g(j, j) * model_.noise(row);
        for (Index entry = 0; entry < z_.width(); ++entry) {
          const int place = z_.place(row, entry);
          z_bar(row, entry) =
              place < 0 ? 0 : by_z(j, entry) - dot(bar.col(j), explained_.col(place));
        }
      }
      if (m > 0) {
        multiply(bar.topRows(m), full(pack.v()), full(g), -2, 1);
        pull_back_features(model_, pack.x, pack.v(), bar.topRows(m), gradient);
      }
      if (pack.is_diagonal()) {
        model_.kernel->pull_back_diagonal(pack.x, diagonal, gradient.kernel.data());
      } else {
        pull_back_lower(*model_.kernel, pack.x, g, gradient.kernel);
      }
    });
    return gradient;
  });
  Vector all = Vector::Zero(total.kernel.size() + effects_.parameter_count());
  all.head(total.kernel.size()) = total.kernel;
  effects_.pull_back(model_.x, z_bar, all.data() + total.kernel.size());
  total.kernel = std::move(all);
  return total;
}

// Calls record(pack, u, own), where `own` is the diagonal of Lambda^-1.
template <class Record>
void GroupResidual::visit_marginals(const Record& record) const {
  invert_matrix();
  parallel_for(static_cast<Index>(chunks_.size()), [&](Index chunk) {
    for_each_pack(chunk, [&](const Pack& pack, int first_block) {
      Scratch scratch;
      Span precision = scratch.matrix(pack.size(), pack.size());
      Span u = scratch.matrix(model_.q(), pack.size());
      VectorSpan own = scratch.vector(pack.size());
      invert_pack(pack, first_block, precision, u, scratch.matrix(pack.size(), z_.width()));
      for (Index j = 0; j < pack.size(); ++j) own[j] = precision(j, j);
      record(pack, u, own);
    });
  });
}

void GroupResidual::fill_marginals(const Posterior& posterior, Marginals& out) const {
  visit_marginals([&](const Pack& pack, Span& u, VectorSpan& own) {
    out.record_by_noise(model_, posterior, u, own, [&](Index j) { return pack.rows[j]; });
  });
}

void GroupResidual::leave_out(const Solution& solution, Prediction& out) const {
  visit_marginals([&](const Pack& pack, const Span& u, const VectorSpan& own) {
    leave_out_by_precision(
        solution, u, own, [&](Index j) { return pack.rows[j]; }, out);
  });
}

MeanWeights GroupResidual::mean_weights(const Posterior& posterior) const {
  MeanWeights out{Matrix(effects_.size(), 1), Vector(model_.n())};
  dot_columns(out.inducing.col(0), explained_, posterior.w);
  parallel_for(static_cast<Index>(chunks_.size()), [&](Index chunk) {
    for_each_pack(chunk, [&](const Pack& pack, int /*first_block*/) {
      Scratch scratch;
      Span precision = scratch.matrix(pack.size(), pack.size());
      Span rest = scratch.matrix(model_.q(), pack.size());
      VectorSpan residual = scratch.vector(pack.size());
      pack.invert(precision);
      subtract_effects(pack, rest);
      dot_columns(residual, rest, posterior.w);
      for (Index j = 0; j < pack.size(); ++j) {
        out.rows[pack.rows[j]] = dot(precision.col(j), residual);
      }
    });
  });
  return out;
}

}  // namespace leangp

// The latent precision is sum_i c_i c_i', as in residual_neighbours.cpp. Adding the diagonal noise
// precision W gives the posterior precision A, and then Lambda^-1 = W - W A^-1 W. The gradient is
// that of the latent density, averaged over the posterior: g = (A^-1 + X'EX)_JJ c, where X = T W
// A^-1.
#include "families/residual_latent.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "sparse/sparse_factor.h"

namespace leangp {
namespace {

// A row's neighbours and then the row itself, as positions in the order of elimination.
std::vector<int> clique_of(Neighbours neighbours, Index row, const std::vector<int>& places) {
  std::vector<int> members;
  members.reserve(neighbours.most + 1);
  const int* listed = neighbours.data + row * neighbours.most;
  for (Index j = 0; j < neighbours.most && listed[j] != 0; ++j) {
    require(listed[j] > 0 && listed[j] <= neighbours.points, "a neighbour is out of range");
    members.push_back(places[listed[j] - 1]);
  }
  members.push_back(places[row]);
  return members;
}

class LatentResidual final : public Residual {
 public:
  LatentResidual(const Model& model, Model prior, Neighbours neighbours, std::vector<int> places)
      : model_(model),
        prior_(std::move(prior)),
        neighbours_(neighbours),
        places_(std::move(places)),
        features_(0, model.n()) {}

  Sums accumulate() override {
    const Index n = model_.n();
    Matrix contrasts(neighbours_.most + 1, n);
    Vector log_variances(n);
    parallel_ranges(n, 256, [&](Range rows) {
      Conditional conditional(prior_, features_, neighbours_, false);
      for (Index row = rows.begin; row < rows.end(); ++row) {
        conditional.condition_row(row);
        contrasts.col(row).head(conditional.count() + 1) =
            conditional.contrast() / std::sqrt(conditional.variance());
        log_variances[row] = std::log(conditional.variance() * model_.noise(row));
      }
    });
    matrix_ = std::make_unique<SparseFactor>(find_panels(neighbour_cliques(neighbours_, places_)));
    smoothed_.resize(model_.q(), n);
    for (Index row = 0; row < n; ++row) {
      const auto c = contrasts.col(row);
      visit_clique(row, [&](double& entry, Index i, Index j) { entry += c[i] * c[j]; });
      matrix_->diagonal(places_[row]) += 1 / model_.noise(row);
      smoothed_.col(places_[row]) = model_.targets.row(row).transpose() / model_.noise(row);
    }
    Sums sums(model_.q());
    sums.log_det = matrix_->factor() + log_variances.sum();
    sums.rows = static_cast<double>(n);
    const Matrix weighted = smoothed_;
    matrix_->solve_forward(smoothed_);
    matrix_->solve_backward(smoothed_);
    matrix_->invert();
    Matrix errors(model_.q(), n);
    for (Index row = 0; row < n; ++row) errors.col(places_[row]) = unsmoothed(row);
    multiply_lower(sums.gram, full(errors), transposed(weighted));
    return sums;
  }

  void fill_marginals(const Posterior& posterior, Marginals& out) const override {
    Matrix phi(model_.q(), model_.n());
    Vector own(model_.n());
    for (Index row = 0; row < model_.n(); ++row) {
      phi.col(row) = unsmoothed(row);
      phi(model_.q() - 1, row) = -smoothed_(model_.q() - 1, places_[row]);
      own[row] = matrix_->diagonal(places_[row]);
    }
    out.record(posterior, phi, own, [](Index row) { return row; });
  }

  Gradient pull_back(const Posterior& posterior, bool moves_points) override {
    Matrix bent(model_.q(), model_.n());
    multiply(bent, full(posterior.curvature()), full(smoothed_));
    const Partition chunks = row_chunks(model_.n(), 0);
    Gradient total(model_, moves_points);
    add_in_order(total, chunks.parts(), [&](Index chunk) {
      Gradient gradient(model_, moves_points, false);
      Conditional conditional(prior_, features_, neighbours_, true);
      for (Index row = chunks[chunk].begin; row < chunks[chunk].end(); ++row) {
        check_interrupt();
        pull_back_row(row, bent, conditional, gradient);
      }
      return gradient;
    });
    return total;
  }

 private:
  Vector unsmoothed(Index row) const {
    return model_.targets.row(row).transpose() - smoothed_.col(places_[row]);
  }

  // As SparseFactor::visit(), with i and j counted in the order of the row's contrast.
  template <class Body>
  void visit_clique(Index row, const Body& body) const {
    std::vector<int> members = clique_of(neighbours_, row, places_);
    std::vector<int> order(members.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) { return members[a] < members[b]; });
    std::sort(members.begin(), members.end());
    matrix_->visit(members.data(), static_cast<Index>(members.size()),
                   [&](double& entry, Index i, Index j) { body(entry, order[i], order[j]); });
  }

  void pull_back_row(Index row, const Matrix& bent, Conditional& conditional,
                     Gradient& gradient) const {
    conditional.condition_row(row);
    const Index count = conditional.count();
    const Vector c = conditional.contrast() / std::sqrt(conditional.variance());
    const auto place = [&](Index j) { return places_[conditional.rows()[j]]; };
    Vector t = Vector::Zero(model_.q());
    for (Index j = 0; j <= count; ++j) t += c[j] * bent.col(place(j));
    Vector u(count + 1);
    for (Index j = 0; j <= count; ++j) u[j] = t.dot(smoothed_.col(place(j)));
    visit_clique(row, [&](double entry, Index i, Index j) {
      u[i] += entry * c[j];
      if (i != j) u[j] += entry * c[i];
    });
    const double along_c = (1 - dot(u, c)) / 2;
    u[count] = 0;
    conditional.solve(u.head(count));
    combine(u, -1, u, along_c, c);
    conditional.pull_back(u, c, gradient);
  }

  const Model& model_;
  Model prior_;
  Neighbours neighbours_;
  std::vector<int> places_;
  Matrix features_;
  std::unique_ptr<SparseFactor> matrix_;
  Matrix smoothed_;  // X, in the order of elimination
};

}  // namespace

Cliques neighbour_cliques(Neighbours neighbours, const std::vector<int>& places) {
  Cliques cliques(neighbours.points);
  for (Index row = 0; row < neighbours.points; ++row) {
    check_interrupt();
    cliques.add(clique_of(neighbours, row, places));
  }
  return cliques;
}

std::unique_ptr<Residual> latent_residual(const Model& model, Model prior, Neighbours neighbours,
                                          std::vector<int> places) {
  require(is_order(places, model.n()) && model.m() == 0,
          "the order of elimination does not match the rows");
  return std::make_unique<LatentResidual>(model, std::move(prior), neighbours, std::move(places));
}

}  // namespace leangp

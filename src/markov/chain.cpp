#include "markov/chain.h"

#include <array>
#include <cmath>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

constexpr Index kMostStates = 600;
constexpr std::array<double, 3> kLoadings{1, 1, 2.0 / 3};

Index matern_order(const std::string& type) {
  if (type == "matern52" || type == "two_scales") return 3;
  return type == "matern32" ? 2 : static_cast<Index>(type == "matern12");
}

// A product of factors has a feature for each choice of one from each, the first varying fastest.
// Returns those features, leaving out the factor `skipped`.
Span product_features(const std::vector<Span>& factors, Index rank, Index skipped,
                      Scratch& scratch) {
  Span out = scratch.matrix(factors[0].rows(), rank);
  out.setOnes();
  Index stride = 1;
  for (Index f = 0; f < static_cast<Index>(factors.size()); stride *= factors[f++].cols()) {
    for (Index k = 0; k < rank && f != skipped; ++k) {
      out.col(k).array() *= factors[f].col(k / stride % factors[f].cols()).array();
    }
  }
  return out;
}

template <class Parts>
std::vector<Span> factor_features(const Parts& parts, const ConstView& x, Scratch& scratch) {
  std::vector<Span> found;
  for (const auto& part : parts) {
    part.factor->features(x, found.emplace_back(scratch.matrix(x.rows(), part.factor->rank())));
  }
  return found;
}

}  // namespace

Chain::Chain(const KernelSpec& kernel, int time, int group, Index inputs, double tolerance)
    : time_(time), group_(group), columns_{time} {
  make_kernel(kernel, inputs);  // which checks it
  if (group >= 0) columns_.push_back(group);
  terms_ = read(kernel, inputs, tolerance);
  std::stable_sort(terms_.begin(), terms_.end(),
                   [](const Term& a, const Term& b) { return a.order > b.order; });
  for (Term& term : terms_) {
    term.first = states_;
    states_ += term.rank * term.order;
    if (states_ > kMostStates) throw SingularMatrix();
    for (Index k = 0; k < term.rank && term.order > 1; ++k) {
      blocks_.push_back({term.first + k * term.order, term.order, term.rate});
    }
  }
  std::sort(columns_.begin(), columns_.end());
  columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
}

std::vector<Chain::Term> Chain::read(const KernelSpec& spec, Index inputs, double tolerance) {
  if (spec.parts.empty()) return read_term(spec, inputs, tolerance);
  std::vector<Term> left = read(spec.parts[0], inputs, tolerance);
  const std::vector<Term> right = read(spec.parts[1], inputs, tolerance);
  if (spec.type == "sum") {
    left.insert(left.end(), right.begin(), right.end());
    return left;
  }
  std::vector<Term> products;
  for (const Term& a : left) {
    for (const Term& b : right) {
      require(a.lengths.empty() || b.lengths.empty(), "a kernel has no state-space form");
      Term& term = products.emplace_back(a.lengths.empty() ? b : a);
      const Term& other = a.lengths.empty() ? a : b;
      term.parts.insert(term.parts.end(), other.parts.begin(), other.parts.end());
      term.rank = std::min(term.rank * other.rank, kMostStates + 1);
    }
  }
  return products;
}

std::vector<Chain::Term> Chain::read_term(const KernelSpec& spec, Index inputs, double tolerance) {
  const std::vector<double>& values = spec.parameters;
  const Index at = parameters_;
  parameters_ += static_cast<Index>(values.size());
  columns_.insert(columns_.end(), spec.columns.begin(), spec.columns.end());
  for (std::size_t k = 2; k < spec.constants.size() && spec.type == "random"; k += 3) {
    if (spec.constants[k] > 0) {
      columns_.push_back(static_cast<int>(spec.constants[k]) - 1);  // gates
    }
  }
  const Index order = matern_order(spec.type);
  if (order == 0) {
    require(spec.type != "levels" || spec.columns == std::vector<int>{group_},
            "a kernel has no state-space form");
    const std::shared_ptr<const FiniteKernel> factor = make_factor(spec, inputs, tolerance);
    return {{{{factor, at}}, 1, 0, {}, factor->rank()}};
  }
  require(spec.columns == std::vector<int>{time_} && spec.rank == 0 && !spec.categorical[0],
          "a kernel has no state-space form");
  const double rate = std::sqrt(2 * static_cast<double>(order) - 1) / values[0];
  std::vector<Term> terms{{{{constant_factor(values[1]), at + 1}}, order, rate, {at}}};
  if (spec.type == "two_scales") {
    terms.push_back(
        {{{constant_factor(values[2]), at + 2}}, 1, 1 / (values[0] * values[3]), {at, at + 3}});
  }
  return terms;
}

Steps Chain::steps(const Span& x, const VectorSpan& gaps, Scratch& scratch) const {
  const Index size = x.rows();
  Steps out{x, gaps, scratch.matrix(states(), size), scratch.matrix(states(), size),
            scratch.matrix(states(), size + 1)};
  for (Span* part : {&out.h, &out.g, &out.decay}) {
    std::fill_n(part->data(), part->outerStride() * part->cols(), 0.0);
  }
  for (const Term& term : terms_) {
    Scratch inner;
    const Span z = product_features(factor_features(term.parts, x, inner), term.rank, -1, inner);
    VectorSpan decay = inner.vector(size + 1);
    for (Index j = 0; j <= size; ++j) decay[j] = gaps[j] < INFINITY ? -term.rate * gaps[j] : -800;
    simd::primitives().exp(size + 1, decay.data());
    for (Index k = 0; k < term.rank; ++k) {
      const Index first = term.first + k * term.order;
      out.h.row(first) = z.col(k);
      for (Index r = 0; r < term.order; ++r) {
        out.g.row(first + r) = kLoadings[r] * z.col(k);
        out.decay.row(first + r) = decay;
      }
    }
  }
  return out;
}

// A(t) = exp(t F), where F is the rate times a shift less the identity. So the derivative of K_ij
// by the rate's logarithm is (t_i - t_j) h_i' F A g_j, and the objective's is the sum over the rows
// of t (h' F hbar - gbar' F g). Those terms add to zero within a group, so they are summed by
// parts.
void Chain::pull_back(const Steps& steps, const ConstView& h_bar, const ConstView& g_bar,
                      std::vector<double>& running, double* parameters) const {
  const Index size = steps.x.rows();
  running.resize(terms_.size());
  for (std::size_t number = 0; number < terms_.size(); ++number) {
    const Term& term = terms_[number];
    Scratch scratch;
    Span z_bar = scratch.matrix(size, term.rank);
    double by_rate = 0;
    for (Index j = 0; j < size; ++j) {
      double moved = 0;
      for (Index k = 0; k < term.rank; ++k) {
        const Index first = term.first + k * term.order;
        double by_g = 0;
        double shifted = term.order > 1 ? h_bar(first + 1, j) : 0;
        for (Index r = 0; r < term.order; ++r) {
          by_g += kLoadings[r] * g_bar(first + r, j);
          if (r > 0) shifted -= kLoadings[r] * g_bar(first + r - 1, j);
        }
        z_bar(j, k) = h_bar(first, j) + by_g;
        moved += steps.h(first, j) * (shifted - h_bar(first, j) + by_g);
      }
      const double x = term.rate * steps.gaps[j];
      if (x < 40) by_rate -= x * running[number];  // beyond that, only rounding error is left
      running[number] = (x < 40 ? running[number] : 0) + moved;
    }
    for (const Index length : term.lengths) parameters[length] -= by_rate;
    pull_back_features(term, steps.x, z_bar, parameters);
  }
}

void Chain::pull_back_features(const Term& term, const ConstView& x, const ConstView& z_bar,
                               double* parameters) const {
  Scratch scratch;
  const std::vector<Span> factors = factor_features(term.parts, x, scratch);
  Index stride = 1;
  for (Index f = 0; f < static_cast<Index>(factors.size()); stride *= factors[f++].cols()) {
    const Span others = product_features(factors, term.rank, f, scratch);
    Span adjoint = scratch.matrix(x.rows(), factors[f].cols());
    adjoint.setZero();
    for (Index k = 0; k < term.rank; ++k) {
      adjoint.col(k / stride % adjoint.cols()) += z_bar.col(k).cwiseProduct(others.col(k));
    }
    Matrix no_points;
    const Part& part = term.parts[f];
    part.factor->pull_back_features(x, adjoint, {parameters + part.parameter, no_points});
  }
}

}  // namespace leangp

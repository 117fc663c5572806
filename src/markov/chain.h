// A sum of terms in state-space form. Each term is a Matern 1/2, 3/2 or 5/2 kernel in time, or
// none, times kernels of finite rank. For rows i and j of one group, with j no later than i,
//
//   K_ij = h_i' A(t_i - t_j) g_j,
//
// and rows of different groups are independent. A is block diagonal, with a block for each feature
// z of a term's factors. With x = rate * time, a Matern 5/2 has
//
//   A = exp(-x) [1 x x^2/2; 0 1 x; 0 0 1],   h = z (1, 0, 0),   g = z (1, 1, 2/3),
//
// and the rougher kernels have the leading parts of those. No stationary covariance of the state is
// needed, and gaps in time may be as small as zero.
#pragma once

#include <vector>

#include "markov/factors.h"
#include "simd/primitives.h"

namespace leangp {

// Some consecutive rows. There is one more gap than there are rows: gap j leads into row j, and is
// infinite if a group begins there.
struct Steps {
  Span x;
  VectorSpan gaps;
  Span h;
  Span g;
  Span decay;  // A's diagonal, with a column for each gap
};

class Chain {
 public:
  // A block of A that is not diagonal. These come first.
  struct Block {
    Index first;
    Index order;
    double rate;

    // Beyond this limit the decay is zero.
    double x(double gap) const { return std::min(rate * gap, 800.0); }
  };

  // `group` is -1 if all the rows are one group. `tolerance` is as for make_factor().
  Chain(const KernelSpec& kernel, int time, int group, Index inputs, double tolerance);

  int time() const { return time_; }
  int group() const { return group_; }
  const std::vector<int>& columns() const { return columns_; }  // all that it reads
  const std::vector<Block>& blocks() const { return blocks_; }
  Index parameter_count() const { return parameters_; }

  // The state is padded with zeros, to a size that suits the loops of transitions.h.
  static constexpr Index kSmall = 4;
  Index states() const {
    constexpr Index kBlock = simd::kSymmetricBlock;
    return states_ <= kSmall ? kSmall : ceil_div(states_, kBlock) * kBlock;
  }

  Steps steps(const Span& x, const VectorSpan& gaps, Scratch& scratch) const;

  // Adds the gradient, given the adjoints of h and g. The rows must come in order, and `running`
  // carries a number for each term from one call to the next, starting from none.
  void pull_back(const Steps& steps, const ConstView& h_bar, const ConstView& g_bar,
                 std::vector<double>& running, double* parameters) const;

 private:
  struct Part {
    std::shared_ptr<const FiniteKernel> factor;
    Index parameter;
  };
  struct Term {
    std::vector<Part> parts;
    Index order = 1;
    double rate = 0;
    std::vector<Index> lengths;  // the parameters that divide the rate
    Index rank = 1;
    Index first = 0;  // state
  };

  std::vector<Term> read(const KernelSpec& spec, Index inputs, double tolerance);
  std::vector<Term> read_term(const KernelSpec& spec, Index inputs, double tolerance);
  void pull_back_features(const Term& term, const ConstView& x, const ConstView& z_bar,
                          double* parameters) const;

  int time_;
  int group_;
  std::vector<Term> terms_;
  std::vector<int> columns_;
  std::vector<Block> blocks_;
  Index states_ = 0;
  Index parameters_ = 0;
};

}  // namespace leangp

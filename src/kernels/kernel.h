// A covariance function, evaluated and differentiated one tile at a time.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "support/matrix.h"
#include "support/scratch.h"

namespace leangp {

// The tile K(a, b). When `lower`, b is the first rows of a, and column j is touched only from
// simd::first_row(j) down.
struct Pairs {
  ConstView a;
  ConstView b;
  bool lower = false;
};

// In a lower tile, b's features are these rows of a's.
inline Span top_rows(Span& table, Index rows) {
  return {table.data(), rows, table.cols(), Eigen::OuterStride<>(table.outerStride())};
}

// What an evaluation keeps for its gradient: a stack of matrices, read back in reverse.
class Tape {
 public:
  explicit Tape(bool for_gradient) : for_gradient_(for_gradient) {}

  bool for_gradient() const { return for_gradient_; }
  Span keep(const Span& entry) { return entries_.emplace_back(entry); }
  Span push(Index rows, Index cols) { return keep(temporary(rows, cols)); }
  Span peek(std::size_t depth) const { return entries_[entries_.size() - 1 - depth]; }
  Span pop() {
    Span last = entries_.back();
    entries_.pop_back();
    return last;
  }
  Span temporary(Index rows, Index cols) { return arena_->matrix(rows, cols); }
  void clear() {
    entries_.clear();
    arena_->rewind({});
  }

 private:
  bool for_gradient_;
  Arena::Lease arena_ = Arena::lease();
  std::vector<Span> entries_;
};

// Where derivatives are added: by the logarithm of each parameter, or by a loading itself, and by
// the coordinates of the points a. `points` has no rows when those are not wanted.
struct KernelGradient {
  double* parameters;
  View points;
};

class Kernel {
 public:
  virtual ~Kernel() = default;

  virtual Index parameter_count() const = 0;

  // Whether only the thread that made the kernel may evaluate it.
  virtual bool is_serial() const { return false; }

  // out = K(a, b), starting the tape afresh.
  void evaluate(const Pairs& pairs, View out, Tape& tape) const {
    tape.clear();
    if (out.size() > 0) fill(pairs, out, tape);
  }

  virtual void fill(const Pairs& pairs, View out, Tape& tape) const = 0;

  // Does only as much of fill() as pull_back() needs, which may leave `out` unset.
  virtual void record(const Pairs& pairs, View out, Tape& tape) const { fill(pairs, out, tape); }

  // Adds the gradient of sum(adjoint * K) for the tile `value` just evaluated. Destroys `adjoint`.
  virtual void pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& tape,
                         KernelGradient gradient) const = 0;

  // out[i] = k(x_i, x_i), and the gradient of sum(adjoint * out) for the parameters.
  virtual void diagonal(const ConstView& x, VectorView out) const = 0;
  virtual void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                                  double* parameters) const = 0;
};

// Sets out = K(a, b) for the given parameters. The points have all the inputs.
using Covariance = std::function<void(const ConstView& a, const ConstView& b,
                                      const std::vector<double>& parameters, View out)>;

// One term of a kernel, or with type "sum" or "product" a combination of two.
struct KernelSpec {
  std::string type;
  std::vector<int> columns;       // the inputs it uses
  std::vector<bool> categorical;  // for each of those
  std::vector<double> parameters;
  Index rank = 0;               // of a stationary kernel's projection
  std::vector<bool> projected;  // for each input, if there is a rank
  std::vector<double> constants;
  const double* table = nullptr;  // a square matrix, which must outlive the kernel
  Index table_size = 0;
  Covariance covariance;  // of an external kernel
  std::vector<KernelSpec> parts;
};

// Throws std::invalid_argument unless the spec is whole and fits points with `inputs` columns.
std::unique_ptr<Kernel> make_kernel(const KernelSpec& spec, Index inputs);

}  // namespace leangp

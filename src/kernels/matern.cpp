// With q = nu r2 / 2, the Matern correlation is a gamma mixture of squared exponentials:
//
//   k(q) = integral of exp(-q / u) u^(nu - 1) exp(-u) du / Gamma(nu).
//
// The trapezoid rule in log u gives k to about 1e-11. Each octave (doubling) of q is split into
// equal pieces, which the bits of q index, and k is tabulated as a polynomial on each piece. The
// quadrature nodes u also repeat in each octave, so the polynomials of exp(-q / u) are the same for
// every octave and every nu, and a table is one matrix product.
#include "kernels/matern.h"

#include <cmath>
#include <mutex>

#include "kernels/stationary.h"
#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

constexpr double kMostNu = 50;
constexpr Index kPieces = 1 << simd::Table::kPieceBits;
constexpr Index kTerms = simd::Table::kTerms;
constexpr int kLeastOctave = -80;      // below which k is 1
constexpr Index kOctaves = 93;         // above which k is 0
constexpr Index kSteps = 6;            // nodes in an octave of u
constexpr Index kBelow = 6 * kSteps;   // nodes below q, beyond which exp(-q / u) is 0
constexpr Index kAbove = 88 * kSteps;  // enough to reach u = 256 from the least q
constexpr double kLogStep = 0.6931471805599453 / kSteps;

// Column d holds, for each piece, the Taylor coefficients of exp(-q / u) about the piece's
// midpoint. The variable is the position within the piece, from -1/2 to 1/2, and u lies d - kBelow
// nodes above the octave's start.
const Matrix& exponential_pieces() {
  static const Matrix pieces = [] {
    Matrix out(kPieces * kTerms, kBelow + kAbove);
    for (Index d = 0; d < out.cols(); ++d) {
      const double rate = std::exp(kLogStep * static_cast<double>(kBelow - d)) / kPieces;
      for (Index piece = 0; piece < kPieces; ++piece) {
        double term = std::exp(-rate * (static_cast<double>(kPieces + piece) + 0.5));
        for (Index power = 0; power < kTerms; ++power) {
          out(piece * kTerms + power, d) = term;
          term *= -rate / static_cast<double>(power + 1);
        }
      }
    }
    return out;
  }();
  return pieces;
}

double digamma(double x) {
  double sum = 0;
  while (x < 20) sum -= 1 / x++;
  const double y = 1 / (x * x);
  return sum + std::log(x) - 0.5 / x - y * (1.0 / 12 - y * (1.0 / 120 - y * (1.0 / 252 - y / 240)));
}

// A column for each octave of k and a column of zeros, then the same for nu dk/dnu at fixed q.
Matrix make_table(double nu) {
  const double log_scale = std::log(kLogStep / std::tgamma(nu));
  const double mean_log = digamma(nu);
  const Index nodes = kBelow + kAbove;
  Matrix weights = Matrix::Zero(nodes, 2 * (kOctaves + 1));
  for (Index node = 0; node < nodes; ++node) {
    const double log_u = kLogStep * static_cast<double>(kLeastOctave * kSteps + node - kBelow);
    const double log_weight = log_scale + nu * log_u - std::exp(log_u);
    if (log_weight < -100) continue;
    const double weight = std::exp(log_weight);
    for (Index octave = 0; octave < kOctaves && octave * kSteps <= node; ++octave) {
      weights(node - octave * kSteps, octave) = weight;
      weights(node - octave * kSteps, kOctaves + 1 + octave) = weight * nu * (log_u - mean_log);
    }
  }
  Matrix table(kPieces * kTerms, weights.cols());
  multiply(table, full(exponential_pieces()), full(weights));
  return table;
}

// Caches the last table, because every evaluation in a fit needs the same one unless nu is learned.
std::shared_ptr<const Matrix> shared_table(double nu) {
  static std::mutex mutex;
  static double last_nu = 0;
  static const simd::Primitives* last_loops = nullptr;
  static std::shared_ptr<const Matrix> last;
  const std::lock_guard<std::mutex> lock(mutex);
  if (nu != last_nu || last_loops != &simd::primitives()) {
    last = std::make_shared<const Matrix>(make_table(nu));
    last_nu = nu;
    last_loops = &simd::primitives();
  }
  return last;
}

class TabulatedMatern final : public Stationary {
 public:
  explicit TabulatedMatern(const KernelSpec& spec)
      : Stationary(spec, 1), nu_(spec.parameters[signal_index_ + 1]) {
    require(nu_ <= kMostNu * 1.001, "a Matern kernel is too smooth");
    table_ = shared_table(nu_);
    view_ = {table_->data(), table_->size() / 2, std::ldexp(1.0, kLeastOctave),
             std::ldexp(1.0, kLeastOctave + kOctaves), nu_ / 2};
  }

 private:
  void profile(Index size, double* values, double* slopes, Index stride) const override {
    simd::primitives().tabulated(view_, variance_, size, values, slopes, stride);
  }

  double nu_;
  std::shared_ptr<const Matrix> table_;
  simd::Table view_{};
};

}  // namespace

std::unique_ptr<Kernel> tabulated_matern(const KernelSpec& spec) {
  return std::make_unique<TabulatedMatern>(spec);
}

}  // namespace leangp

// Usage: check-core [SET...]. Checks each instruction set that the processor has, and fails if it
// lacks one that is named.
#include <cstdio>
#include <random>
#include <set>

#include "check.h"
#include "simd/primitives.h"
#include "support/parallel.h"

namespace leangp::check {
namespace {

int passed = 0;
int failed = 0;

}  // namespace

void expect(const std::string& what, bool holds) {
  ++(holds ? passed : failed);
  if (!holds) std::printf("FAILED: %s\n", what.c_str());
}

void expect_near(const std::string& what, const Matrix& found, const Matrix& wanted,
                 double tolerance) {
  expect(
      what,
      found.rows() == wanted.rows() && found.cols() == wanted.cols() &&
          ((found - wanted).array().abs() <= tolerance * wanted.lpNorm<Eigen::Infinity>()).all());
}

void expect_near(const std::string& what, double found, double wanted, double tolerance) {
  expect_near(what, Matrix::Constant(1, 1, found), Matrix::Constant(1, 1, wanted), tolerance);
}

Matrix random_matrix(Index rows, Index cols) {
  static std::mt19937 engine(1);
  Matrix out(rows, cols);
  for (Index i = 0; i < out.size(); ++i) {
    out(i) = (static_cast<double>(engine()) + 0.5) / 0x1p31 - 1;
  }
  return out;
}

}  // namespace leangp::check

int main(int count, char** arguments) {
  using namespace leangp;
  using namespace leangp::check;
  std::setvbuf(stdout, nullptr, _IONBF, 0);  // so that a crash shows where it happened
  const std::set<std::string> required(arguments + 1, arguments + count);
  std::set<std::string> checked;
  for (const std::string set : {"generic", "avx2", "avx512"}) {
    simd::cap_instruction_set(set.c_str());
    if (simd::primitives().name != set) continue;
    std::printf("Instruction set: %s\n", set.c_str());
    with_threads(
        2, [] {},
        [] {
          check_vectors();
          check_algebra();
          check_kernels();
          check_neighbours();
          check_engine();
        });
    checked.insert(set);
  }
  for (const std::string& set : required) expect(set + " is available", checked.count(set) > 0);
  check_threads();
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed == 0 ? 0 : 1;
}

// The vector loops at every length around a register's, against scalar code.
#include <cmath>

#include "check.h"
#include "linalg/product.h"
#include "support/pair.h"

namespace leangp::check {
namespace {

// The loops work on all but the first and last entries, which they must leave alone.
void check_length(Index size) {
  const std::string length = " of length " + std::to_string(size);
  const Vector x = random_matrix(size, 1);
  const Vector y = random_matrix(size, 1);
  const Matrix a = random_matrix(size, 7);
  const Vector weights = random_matrix(7, 1);
  Vector found = random_matrix(size + 2, 1);
  Vector wanted = found;

  expect_near("dot" + length, dot(x, y), x.dot(y), 1e-11);
  expect("least" + length, least_of(x.data(), size) == x.minCoeff());

  combine(found.segment(1, size), 2, x, -3, y);
  wanted.segment(1, size) = 2 * x - 3 * y;
  expect_near("combine" + length, found, wanted);

  add_columns(found.segment(1, size), a, weights, 0.5);
  wanted.segment(1, size) += 0.5 * a * weights;
  expect_near("add_columns" + length, found, wanted);

  simd::primitives().exp(size, found.data() + 1);
  for (Index i = 1; i <= size; ++i) wanted[i] = std::exp(wanted[i]);
  expect_near("exp" + length, found, wanted);

  Vector sums(7);
  dot_columns(sums, a, x);
  expect_near("dot_columns" + length, sums, a.transpose() * x);
}

void check_exp_range() {
  const Vector x = 699 * random_matrix(2000, 1);
  Vector ratio = x;
  simd::primitives().exp(ratio.size(), ratio.data());
  for (Index i = 0; i < x.size(); ++i) ratio[i] /= std::exp(x[i]);
  expect_near("exp over its range", ratio, Vector::Ones(x.size()), 2e-15);

  Vector tiny(3);
  tiny << -701, -1e300, -HUGE_VAL;
  simd::primitives().exp(tiny.size(), tiny.data());
  expect("exp below its range", (tiny.array() == 0).all());
}

}  // namespace

void check_vectors() {
  for (Index size = 1; size <= 35; ++size) check_length(size);
  check_exp_range();
}

}  // namespace leangp::check

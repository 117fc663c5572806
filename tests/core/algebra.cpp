// Products and Cholesky factors against Eigen's, at sizes on both sides of the tiles and panels.
#include <Eigen/Cholesky>
#include <cmath>

#include "check.h"
#include "linalg/cholesky.h"
#include "linalg/product.h"
#include "support/parallel.h"

namespace leangp::check {
namespace {

Matrix lower_part(const Matrix& a) { return a.triangularView<Eigen::Lower>(); }

void check_product(Index rows, Index depth, Index cols) {
  const double tolerance = Precision::is_single() ? 1e-5 : 1e-12;
  const std::string size = " with " + std::to_string(rows) + " rows";
  const Matrix a = random_matrix(rows, depth);
  const Matrix b = random_matrix(depth, cols);
  const Matrix a_flipped = a.transpose();
  const Matrix b_flipped = b.transpose();
  const Matrix start = random_matrix(rows, cols);
  const Matrix wanted = a * b;
  for (const Operand& left : {full(a), transposed(a_flipped)}) {
    for (const Operand& right : {full(b), transposed(b_flipped)}) {
      Matrix found = start;
      multiply(found, left, right, -2, 0.5);
      expect_near("product" + size, found, 0.5 * start - 2 * wanted, tolerance);
    }
  }

  const Matrix triangle = lower_part(random_matrix(rows, rows));
  Matrix found = Matrix::Constant(rows, depth, NAN);
  multiply(found, lower(triangle), full(a));
  expect_near("lower triangle's product" + size, found, triangle * a, tolerance);
  multiply(found, transposed(lower(triangle)), full(a));
  expect_near("upper triangle's product" + size, found, triangle.transpose() * a, tolerance);

  Matrix gram(rows, rows);
  multiply_lower(gram, full(a), transposed(a));
  expect_near("symmetric product" + size, lower_part(gram), lower_part(a * a_flipped), tolerance);
}

void check_cholesky(Index n) {
  const std::string size = " of size " + std::to_string(n);
  const Matrix root = random_matrix(n, n);
  Matrix a = root * root.transpose() + Matrix::Identity(n, n);
  const Eigen::LLT<Matrix> reference(a);
  const Matrix wanted = reference.matrixL();

  Matrix factor = a;
  cholesky(factor);
  expect_near("factor" + size, lower_part(factor), wanted);

  const Matrix b = random_matrix(13, n);
  Matrix solved = b;
  solve_right(solved, factor);
  expect_near("solve_right" + size, solved * wanted.transpose(), b);

  Matrix columns = b.transpose();
  solve_left_transposed(columns, factor);
  expect_near("solve_left_transposed" + size, wanted.transpose() * columns, b.transpose());

  Matrix inverse(n, n);
  invert_transposed(inverse, factor);
  expect_near("inverse" + size, wanted.transpose() * inverse, Matrix::Identity(n, n));

  const Vector y = random_matrix(n, 1);
  Vector x = y;
  solve_forward(x, factor);
  solve_backward(x, factor);
  expect_near("both solves" + size, x, reference.solve(y), 1e-11);

  Matrix mixed = a;
  expect("a mixed factor" + size + " is trusted", try_mixed_cholesky(mixed));
  expect_near("mixed factor" + size, lower_part(mixed), wanted, 1e-4);
  solved = b;
  mixed_solve_right(solved, factor);
  expect_near("mixed_solve_right" + size, solved * wanted.transpose(), b, 1e-4);

  a(n - 1, n - 1) = -1;
  expect("an indefinite matrix" + size + " is refused", !try_cholesky(a));
}

}  // namespace

void check_algebra() {
  for (const bool single : {false, true}) {
    const Precision precision(single);
    for (Index size = 1; size <= 51; ++size) check_product(size, 52 - size, size % 11 + 1);
    check_product(simd::kPackRows + 5, simd::kPackDepth + 3, 37);
    check_product(29, 31, simd::kPackCols + 7);
  }
  for (const Index size : {1, 2, 3, 7, 8, 9, 17, 31, 65, 130, 271}) check_cholesky(size);
}

}  // namespace leangp::check

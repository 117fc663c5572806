// Kernel tiles and their gradients in single precision, against those in double.
#include "check.h"
#include "kernels/matrices.h"
#include "linalg/product.h"
#include "support/parallel.h"

namespace leangp::check {
namespace {

constexpr Index kInputs = 5;

// The kernel's values, and the gradients of two sums of them, as one matrix each.
std::vector<Matrix> outcomes(const Kernel& kernel, const Matrix& x, const Matrix& adjoint) {
  Matrix values(x.rows(), x.rows());
  kernel_lower(kernel, x, values);
  zero_upper(values);
  Vector symmetric = Vector::Zero(kernel.parameter_count());
  Vector general = symmetric;
  Matrix points = Matrix::Zero(x.rows(), kInputs);
  Matrix spoilt = adjoint;
  pull_back_lower(kernel, x, spoilt, symmetric);
  spoilt = adjoint;
  pull_back_matrix(kernel, x, 2 * x, spoilt, {general.data(), points});
  return {values, symmetric, general, points};
}

void check_kernel(const std::string& type, Index parameters, Index rows, double reach = 1) {
  KernelSpec spec;
  spec.type = type;
  spec.columns = {0, 1, 2, 3, 4};
  spec.categorical.assign(kInputs, false);
  spec.constants.assign(kInputs, 0);
  for (Index k = 0; k < parameters; ++k) spec.parameters.push_back(1 + random_matrix(1, 1)(0) / 2);
  const auto kernel = make_kernel(spec, kInputs);
  const Matrix x = reach * random_matrix(rows, kInputs);
  const Matrix adjoint = random_matrix(rows, rows);
  const std::vector<Matrix> wanted = outcomes(*kernel, x, adjoint);
  const Precision precision(true);
  const std::vector<Matrix> found = outcomes(*kernel, x, adjoint);
  for (std::size_t k = 0; k < found.size(); ++k) {
    expect_near(type + " in single precision on " + std::to_string(rows) + " rows", found[k],
                wanted[k], 1e-4);
  }
}

}  // namespace

void check_kernels() {
  for (const Index rows : {2, 7, 9, 16, 17, 25, 41, 71, 300}) {
    for (const char* type : {"se", "matern12", "matern32", "matern52"}) {
      check_kernel(type, kInputs + 1, rows);
    }
    check_kernel("two_scales", kInputs + 3, rows);
    check_kernel("effects", 3 * kInputs, rows);
  }
  check_kernel("effects", 3 * kInputs, 41, 150);  // too far out for floats
}

}  // namespace leangp::check

// Conversions between R's values and the core's types. Readers check types and never copy: a
// damaged fit must give an error, not a crash. Row and column numbers count from one in R and from
// zero here.
#pragma once

#include <Rcpp/Lightest>
#include <functional>
#include <memory>
#include <vector>

#include "kernels/kernel.h"
#include "support/matrix.h"

namespace leangp {

// An element of a named list, or NULL.
SEXP field(SEXP list, const char* name);

ConstSpan as_matrix(SEXP value);
ConstVectorSpan as_vector(SEXP value);  // NULL is empty
double as_number(SEXP value);
std::vector<bool> as_flags(SEXP value);
std::vector<int> as_indices(SEXP value, Index limit);  // each from 1 to `limit`
KernelSpec as_kernel_spec(SEXP list, Index inputs);
std::unique_ptr<Kernel> as_kernel(SEXP spec, Index inputs);

SEXP to_r(const Matrix& value);
SEXP to_r(const Vector& value);
SEXP indices_to_r(const std::vector<int>& indices);

inline Span span_of(Rcpp::NumericMatrix& matrix) {
  return {matrix.begin(), matrix.nrow(), matrix.ncol(), Eigen::OuterStride<>(matrix.nrow())};
}

// Runs `work`, which must not call R, on at most `threads` threads and lets the user interrupt it.
void run_core(int threads, const std::function<void()>& work);

// The same for work that evaluates a kernel. If the kernel is written in R, the work runs on the
// calling thread only.
inline void run_core(const Kernel& kernel, int threads, const std::function<void()>& work) {
  run_core(kernel.is_serial() ? 1 : threads, work);
}

// A named list, built one protected element at a time.
class Record {
 public:
  Record& add(const char* name, SEXP value);
  Record& add(const char* name, double value) { return add(name, Rf_ScalarReal(value)); }
  Record& add(const char* name, const Matrix& value) { return add(name, to_r(value)); }
  Record& add(const char* name, const Vector& value) { return add(name, to_r(value)); }
  SEXP list() const { return list_; }

 private:
  Rcpp::List list_;
};

}  // namespace leangp

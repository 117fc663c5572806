#include "conversions.h"

#include <algorithm>
#include <cstring>
#include <thread>

#include "support/errors.h"
#include "support/parallel.h"

namespace leangp {
namespace {

std::vector<double> as_doubles(SEXP value) {
  const ConstVectorSpan span = as_vector(value);
  return {span.data(), span.data() + span.size()};
}

SEXP columns_to_r(const ConstView& x, const std::vector<int>& columns) {
  SEXP out = Rf_allocMatrix(REALSXP, static_cast<int>(x.rows()), static_cast<int>(columns.size()));
  double* next = REAL(out);
  for (const int column : columns) next = std::copy_n(x.col(column).data(), x.rows(), next);
  return out;
}

// Calls custom_covariance() in R/kernel-custom.R. The caller keeps `term` alive. R may leave the
// protected block by a long jump, so nothing in that block has a destructor.
Covariance r_covariance(SEXP term, const std::vector<int>& columns) {
  const std::thread::id r_thread = std::this_thread::get_id();
  return [=](const ConstView& a, const ConstView& b, const std::vector<double>& values, View out) {
    require(std::this_thread::get_id() == r_thread, "a kernel in R was called from a worker");
    if (out.size() == 0) return;
    const Rcpp::Shield<SEXP> found(Rcpp::unwindProtect([&] {
      SEXP left = PROTECT(columns_to_r(a, columns));
      SEXP right = PROTECT(columns_to_r(b, columns));
      SEXP parameters = PROTECT(Rf_allocVector(REALSXP, static_cast<Index>(values.size())));
      std::copy(values.begin(), values.end(), REAL(parameters));
      SEXP call = PROTECT(Rf_lang5(Rf_install("custom_covariance"), term, left, right, parameters));
      SEXP package = PROTECT(Rf_mkString("leangp"));
      SEXP result = Rf_eval(call, R_FindNamespace(package));
      UNPROTECT(5);
      return result;
    }));
    const ConstVectorSpan entries = as_vector(found);
    require(entries.size() == out.size(), "a kernel in R gave the wrong size");
    out = ConstSpan(entries.data(), out.rows(), out.cols());
  };
}

// On an interrupt R makes a long jump, which Rcpp turns into an exception that unwinds the threads.
void poll_r() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

}  // namespace

SEXP field(SEXP list, const char* name) {
  require(TYPEOF(list) == VECSXP, "a list is missing");
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (Index i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

ConstSpan as_matrix(SEXP value) {
  require(TYPEOF(value) == REALSXP && Rf_isMatrix(value) != 0, "a numeric matrix is missing");
  return {REAL_RO(value), Rf_nrows(value), Rf_ncols(value)};
}

ConstVectorSpan as_vector(SEXP value) {
  if (value == R_NilValue) return {nullptr, 0};
  require(TYPEOF(value) == REALSXP, "a numeric vector is missing");
  return {REAL_RO(value), Rf_xlength(value)};
}

double as_number(SEXP value) {
  require(Rf_isNumeric(value) != 0 && Rf_xlength(value) == 1 && R_finite(Rf_asReal(value)) != 0,
          "a number is missing");
  return Rf_asReal(value);
}

std::vector<bool> as_flags(SEXP value) {
  require(TYPEOF(value) == LGLSXP, "a logical vector is missing");
  std::vector<bool> flags(LOGICAL_RO(value), LOGICAL_RO(value) + Rf_xlength(value));
  return flags;
}

std::vector<int> as_indices(SEXP value, Index limit) {
  require(TYPEOF(value) == INTSXP, "an integer vector is missing");
  std::vector<int> indices(INTEGER_RO(value), INTEGER_RO(value) + Rf_xlength(value));
  for (int& index : indices) {
    require(index >= 1 && index <= limit, "an index is out of range");
    --index;
  }
  return indices;
}

KernelSpec as_kernel_spec(SEXP list, Index inputs) {
  SEXP type = field(list, "type");
  require(TYPEOF(type) == STRSXP && Rf_xlength(type) == 1, "a kernel has no type");
  KernelSpec spec;
  spec.type = CHAR(STRING_ELT(type, 0));
  SEXP parts = field(list, "parts");
  if (TYPEOF(parts) == VECSXP) {
    for (Index i = 0; i < Rf_xlength(parts); ++i) {
      spec.parts.push_back(as_kernel_spec(VECTOR_ELT(parts, i), inputs));
    }
    return spec;
  }
  spec.columns = as_indices(field(list, "columns"), inputs);
  spec.categorical = as_flags(field(list, "categorical"));
  spec.parameters = as_doubles(field(list, "values"));
  SEXP rank = field(list, "rank");
  const double directions = rank == R_NilValue ? 0 : as_number(rank);
  require(directions >= 0 && directions <= static_cast<double>(inputs),
          "a projection is too large");
  spec.rank = static_cast<Index>(directions);
  if (spec.rank > 0) spec.projected = as_flags(field(list, "projected"));
  spec.constants = as_doubles(field(list, "constants"));
  if (spec.type == "custom") spec.covariance = r_covariance(list, spec.columns);
  if (spec.type == "table") {
    const ConstSpan table = as_matrix(field(list, "covariances"));
    require(table.rows() == table.cols(), "a table of covariances is not square");
    spec.table = table.data();
    spec.table_size = table.rows();
  }
  return spec;
}

std::unique_ptr<Kernel> as_kernel(SEXP spec, Index inputs) {
  return make_kernel(as_kernel_spec(spec, inputs), inputs);
}

SEXP to_r(const Matrix& value) {
  return Rcpp::NumericMatrix(static_cast<int>(value.rows()), static_cast<int>(value.cols()),
                             value.data());
}

SEXP to_r(const Vector& value) {
  return Rcpp::NumericVector(value.data(), value.data() + value.size());
}

SEXP indices_to_r(const std::vector<int>& indices) {
  Rcpp::IntegerVector out(indices.size());
  std::transform(indices.begin(), indices.end(), out.begin(), [](int index) { return index + 1; });
  return out;
}

void run_core(int threads, const std::function<void()>& work) {
  with_threads(threads, poll_r, work);
}

Record& Record::add(const char* name, SEXP value) {
  const Rcpp::Shield<SEXP> protected_value(value);
  list_.push_back(value, name);
  return *this;
}

}  // namespace leangp

#include "kernels/table.h"

#include <cmath>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

using simd::first_row;

class Table final : public Kernel {
 public:
  explicit Table(const KernelSpec& spec) : table_(spec.table, spec.table_size, spec.table_size) {
    require(spec.columns.size() == 1 && spec.parameters.size() == 1 && spec.table_size > 0,
            "a kernel has the wrong parameters");
    column_ = spec.columns[0];
    variance_ = std::pow(spec.parameters[0], 2);
    for (const double row : spec.constants) {
      require(row >= 0 && row <= static_cast<double>(spec.table_size), "a level is not in a table");
      rows_.push_back(static_cast<Index>(row) - 1);
    }
    for (Index i = 0; i < table_.rows(); ++i) usual_ += table_(i, i);
    usual_ /= static_cast<double>(table_.rows());
  }

  Index parameter_count() const override { return 1; }

  void fill(const Pairs& pairs, View out, Tape& /*tape*/) const override {
    for (Index j = 0; j < out.cols(); ++j) {
      const double code = pairs.b(j, column_);
      for (Index i = first_row(j, pairs.lower); i < out.rows(); ++i) {
        out(i, j) = between(pairs.a(i, column_), code);
      }
    }
  }

  void pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& /*tape*/,
                 KernelGradient gradient) const override {
    for (Index j = 0; j < value.cols(); ++j) {
      const Index size = value.rows() - first_row(j, pairs.lower);
      gradient.parameters[0] += 2 * dot(adjoint.col(j).tail(size), value.col(j).tail(size));
    }
  }

  void diagonal(const ConstView& x, VectorView out) const override {
    for (Index i = 0; i < x.rows(); ++i) out[i] = between(x(i, column_), x(i, column_));
  }

  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override {
    for (Index i = 0; i < x.rows(); ++i) {
      parameters[0] += 2 * adjoint[i] * between(x(i, column_), x(i, column_));
    }
  }

 private:
  bool is_listed(double code) const {
    return code >= 1 && code <= static_cast<double>(rows_.size()) && row_of(code) >= 0;
  }

  Index row_of(double code) const { return rows_[static_cast<std::size_t>(code) - 1]; }

  double between(double a, double b) const {
    if (is_listed(a) && is_listed(b)) return variance_ * table_(row_of(a), row_of(b));
    return a == b && a >= 1 ? variance_ * usual_ : 0;
  }

  ConstSpan table_;
  std::vector<Index> rows_;
  int column_ = 0;
  double variance_ = 0;
  double usual_ = 0;  // the table's mean variance
};

}  // namespace

std::unique_ptr<Kernel> table_kernel(const KernelSpec& spec) {
  return std::make_unique<Table>(spec);
}

}  // namespace leangp

// Each residual's objective, gradient and predicted variance against the dense model.
#include <cmath>

#include "check.h"
#include "dense.h"
#include "engine/prediction.h"

namespace leangp::check {
namespace {

constexpr int kRows = 263;  // enough for two chunks
constexpr int kInputs = 2;

struct Outcome {
  double value;
  Vector gradient;  // by the logs of the kernel's parameters and noise sd, then by the points
  Vector variance;
};

Problem make_problem(const std::string& kernel, Method method) {
  const Matrix x = 2 * random_matrix(kRows, kInputs);
  Matrix targets = Matrix::Ones(kRows, 2);
  targets.col(1) = x.col(0).cwiseProduct(x.col(1)) + 0.5 * random_matrix(kRows, 1);
  const Vector weights = 1 + 0.5 * random_matrix(kRows, 1).array();
  return {kernel,          method, x, targets, weights, 2 * random_matrix(11, kInputs),
          {0.6, 0.9, 1.3}, 0.4};
}

Model make_model(const Problem& problem) {
  KernelSpec spec;
  spec.type = problem.kernel;
  spec.columns = {0, 1};
  spec.categorical = {false, false};
  spec.parameters = problem.parameters;
  auto kernel = make_kernel(spec, kInputs);
  Basis basis = make_basis(*kernel, problem.inducing, kJitter);
  return {{problem.x.data(), kRows, kInputs},
          {problem.targets.data(), kRows, 2},
          {problem.weights.data(), kRows},
          problem.noise_sd * problem.noise_sd,
          std::move(kernel),
          std::move(basis)};
}

std::unique_ptr<Residual> make_residual(const Model& model, Method method) {
  if (method == Method::kFitc) return diagonal_residual(model);
  if (method == Method::kPitc) {
    std::vector<int> labels(kRows);
    for (int i = 0; i < kRows; ++i) labels[i] = i % kBlocks;
    return block_residual(model, {labels, kBlocks});
  }
  if (method == Method::kVecchia) {
    static const Eigen::MatrixXi lists = Eigen::MatrixXi::NullaryExpr(
        kNeighbours, kRows, [](Index k, Index i) { return std::max(static_cast<int>(i - k), 0); });
    return neighbour_residual(model, {lists.data(), kNeighbours, kRows});
  }
  return noise_residual(model, method == Method::kVfe);
}

Vector predict_variance(Model model, const Posterior& posterior, const Matrix& points) {
  const Index size = points.rows();
  const Matrix root = posterior.root;
  const Vector ones = Vector::Ones(size);
  Vector variance = Vector::Zero(size);
  Prediction out{Want::kVariance,
                 {nullptr, 0},
                 {variance.data(), size},
                 {nullptr, 0, 0, Eigen::OuterStride<>(0)}};
  const Solution solution{std::move(model),
                          {posterior.w.data(), posterior.w.size()},
                          {root.data(), root.rows(), root.cols()}};
  predict_global(solution, {{points.data(), size, kInputs}, {ones.data(), size, 1}},
                 NewResidual::kFull, out);
  return variance;
}

Outcome run_engine(const Problem& problem, const Matrix& points) {
  const Model model = make_model(problem);
  const auto residual = make_residual(model, problem.method);
  const Sums sums = residual->accumulate();
  const Posterior posterior(sums, model.m(), false);
  Gradient gradient = residual->pull_back(posterior, true);
  residual->add_shared(sums, posterior, gradient);
  pull_back_basis(*model.kernel, model.basis, gradient.outer, gradient.for_inducing());

  Vector flat(gradient.kernel.size() + 1 + gradient.points.size());
  flat << gradient.kernel, gradient.noise,
      VectorSpan(gradient.points.data(), gradient.points.size());
  return {posterior.value + residual->penalty(sums), flat,
          predict_variance(make_model(problem), posterior, points)};
}

Problem moved(Problem problem, const Vector& step) {
  Index next = 0;
  for (double& parameter : problem.parameters) parameter *= std::exp(step[next++]);
  problem.noise_sd *= std::exp(step[next++]);
  for (Index i = 0; i < problem.inducing.size(); ++i) problem.inducing(i) += step[next++];
  return problem;
}

void check_method(const std::string& name, Method method, const std::string& kernel) {
  const Problem problem = make_problem(kernel, method);
  const Matrix points = 2 * random_matrix(19, kInputs);
  const Outcome found = run_engine(problem, points);
  expect_near(name + " objective", found.value, dense_objective(problem), 1e-9);
  expect_near(name + " variance", found.variance, dense_variance(problem, points), 1e-9);

  // An error in any entry of the gradient shows along a random direction.
  const Vector step = 1e-5 * random_matrix(found.gradient.size(), 1);
  const double rise =
      dense_objective(moved(problem, step)) - dense_objective(moved(problem, -step));
  expect_near(name + " gradient", 2 * found.gradient.dot(step), rise, 1e-6);

  with_threads(
      1, [] {},
      [&] {
        const Outcome alone = run_engine(problem, points);
        expect(name + " has the same bits on one thread", alone.value == found.value &&
                                                              alone.gradient == found.gradient &&
                                                              alone.variance == found.variance);
      });
}

}  // namespace

void check_engine() {
  check_method("DTC", Method::kDtc, "se");
  check_method("VFE", Method::kVfe, "matern52");
  check_method("FITC", Method::kFitc, "matern12");
  check_method("PITC", Method::kPitc, "matern32");
  check_method("Vecchia", Method::kVecchia, "matern52");
}

}  // namespace leangp::check

#include "dense.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace leangp::check {
namespace {

double correlation(const std::string& kernel, double r) {
  if (kernel == "se") return std::exp(-r * r / 2);
  if (kernel == "matern12") return std::exp(-r);
  const double s = std::sqrt(kernel == "matern32" ? 3.0 : 5.0) * r;
  return (1 + s + (kernel == "matern32" ? 0 : s * s / 3)) * std::exp(-s);
}

double signal_variance(const Problem& problem) { return std::pow(problem.parameters.back(), 2); }

Matrix covariance(const Problem& problem, const Matrix& a, const Matrix& b) {
  Matrix out(a.rows(), b.rows());
  for (Index j = 0; j < b.rows(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      double squares = 0;
      for (Index k = 0; k < a.cols(); ++k) {
        const double difference = (a(i, k) - b(j, k)) / problem.parameters[k];
        squares += difference * difference;
      }
      out(i, j) = correlation(problem.kernel, std::sqrt(squares));
    }
  }
  return signal_variance(problem) * out;
}

Matrix solve(const Matrix& a, const Matrix& b) { return a.llt().solve(b); }

// K_am K_mm^-1 K_mb
Matrix low_rank(const Problem& problem, const Matrix& a, const Matrix& b) {
  Matrix inner = covariance(problem, problem.inducing, problem.inducing);
  inner.diagonal() *= 1 + kJitter;
  return covariance(problem, a, problem.inducing) *
         solve(inner, covariance(problem, problem.inducing, b));
}

// The covariance under which each row, given its neighbours, is independent of earlier rows.
Matrix given_neighbours(const Matrix& full) {
  Matrix out = full;
  for (Index i = 1; i < full.rows(); ++i) {
    const Index count = std::min<Index>(i, kNeighbours);
    const Index first = i - count;
    const Vector slopes =
        solve(full.block(first, first, count, count), full.block(first, i, count, 1));
    out.col(i).head(i) = out.block(0, first, i, count) * slopes;
    out.row(i).head(i) = out.col(i).head(i).transpose();
    out(i, i) += slopes.dot(out.col(i).segment(first, count) - full.col(i).segment(first, count));
  }
  return out;
}

bool keeps_residual(Method method, Index i, Index j) {
  if (method == Method::kFitc) return i == j;
  if (method == Method::kPitc) return i % kBlocks == j % kBlocks;
  return method == Method::kVecchia;
}

Matrix response_covariance(const Problem& problem) {
  const Matrix explained = low_rank(problem, problem.x, problem.x);
  Matrix residual = covariance(problem, problem.x, problem.x) - explained;
  for (Index j = 0; j < residual.cols(); ++j) {
    for (Index i = 0; i < residual.rows(); ++i) {
      if (!keeps_residual(problem.method, i, j)) residual(i, j) = 0;
    }
    residual(j, j) += problem.noise_sd * problem.noise_sd / problem.weights[j];
  }
  return explained + (problem.method == Method::kVecchia ? given_neighbours(residual) : residual);
}

}  // namespace

double dense_objective(const Problem& problem) {
  const Eigen::LLT<Matrix> factor(response_covariance(problem));
  const Matrix sums = problem.targets.transpose() * factor.solve(problem.targets);
  double twice = sums(1, 1) - sums(0, 1) * sums(0, 1) / sums(0, 0);
  for (Index i = 0; i < problem.x.rows(); ++i) {
    twice += std::log(2 * std::acos(-1.0)) + 2 * std::log(factor.matrixLLT()(i, i));
  }
  if (problem.method == Method::kVfe) {
    const Vector lost =
        signal_variance(problem) - low_rank(problem, problem.x, problem.x).diagonal().array();
    twice += lost.dot(problem.weights) / (problem.noise_sd * problem.noise_sd);
  }
  return twice / 2;
}

// Ordinary kriging, whose last term is for the unknown mean.
Vector dense_variance(const Problem& problem, const Matrix& points) {
  const Matrix whole = response_covariance(problem);
  const Matrix cross = low_rank(problem, problem.x, points);
  const Matrix slopes = solve(whole, cross);
  const double mean_precision = solve(whole, problem.targets.col(0)).sum();
  Vector out(points.rows());
  for (Index j = 0; j < out.size(); ++j) {
    out[j] = signal_variance(problem) - cross.col(j).dot(slopes.col(j)) +
             std::pow(1 - slopes.col(j).sum(), 2) / mean_precision;
  }
  return out;
}

}  // namespace leangp::check

// The model with its whole covariance written out, from the textbook formulas and Eigen alone.
#pragma once

#include <string>
#include <vector>

#include "support/matrix.h"

namespace leangp::check {

enum class Method { kDtc, kVfe, kFitc, kPitc, kVecchia };

struct Problem {
  std::string kernel;
  Method method;
  Matrix x;
  Matrix targets;  // a column of ones, then y
  Vector weights;
  Matrix inducing;
  std::vector<double> parameters;  // a length-scale for each input, then the signal sd
  double noise_sd;
};

constexpr double kJitter = 1e-8;
constexpr int kBlocks = 5;      // row i is in block i % kBlocks
constexpr int kNeighbours = 9;  // the rows just before

// The negative log likelihood or bound, with the mean at its best value.
double dense_objective(const Problem& problem);

// The latent variance at new points that have no block or neighbours.
Vector dense_variance(const Problem& problem, const Matrix& points);

}  // namespace leangp::check

#include "clustering/centres.h"

#include <cstdint>
#include <cstring>
#include <numeric>
#include <unordered_set>

#include "clustering/grouping.h"
#include "clustering/neighbours.h"
#include "support/parallel.h"

namespace leangp {
namespace {

// Sums differences from the first value, so that a large common offset loses no precision.
double mean_of(const double* values, const int* rows, int count) {
  const double origin = values[rows[0]];
  double sum = 0;
  for (int i = 1; i < count; ++i) sum += values[rows[i]] - origin;
  return origin + sum / count;
}

// The lowest of the commonest codes.
double mode_of(const double* values, const int* rows, int count) {
  std::vector<double> codes(count);
  for (int i = 0; i < count; ++i) {
    codes[i] = values[rows[i]];
    if (std::isnan(codes[i])) return codes[i];
  }
  std::sort(codes.begin(), codes.end());
  double mode = codes[0];
  for (int i = 0, run = 0, longest = 0; i < count; ++i) {
    run = i > 0 && codes[i] == codes[i - 1] ? run + 1 : 1;
    if (run <= longest) continue;
    longest = run;
    mode = codes[i];
  }
  return mode;
}

// Hashes and compares row numbers by their points.
struct ByPoint {
  const ConstView& x;
  const std::vector<int>& inputs;

  std::size_t operator()(int row) const {
    std::uint64_t hash = 0;
    for (const int input : inputs) {
      const double value = x(row, input) + 0.0;  // makes a negative zero positive
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      hash = (hash ^ bits) * 0x9E3779B97F4A7C15U;
      hash ^= hash >> 32;
    }
    return static_cast<std::size_t>(hash);
  }
  bool operator()(int a, int b) const {
    return std::all_of(inputs.begin(), inputs.end(), [&](int k) { return x(a, k) == x(b, k); });
  }
};

// A step that visits every row once and spreads any run of visits evenly over the table.
Index scattering_step(Index rows) {
  auto step = static_cast<Index>(0.6180339887 * static_cast<double>(rows));
  while (std::gcd(step, rows) != 1) ++step;
  return step;
}

}  // namespace

void move_centres(const Space& space, const ConstView& x, const std::vector<int>& labels,
                  View centres) {
  const Grouping clusters(labels, centres.rows());
  parallel_for(x.cols(), [&](Index input) {
    const auto summary = space.is_categorical(input) ? mode_of : mean_of;
    for (Index c = 0; c < centres.rows(); ++c) {
      if (clusters.size(c) == 0) continue;
      centres(c, input) = summary(x.col(input).data(), clusters.members(c), clusters.size(c));
    }
  });
}

void refine_centres(const Space& space, const ConstView& x, int steps, View centres) {
  std::vector<int> previous;
  for (int step = 0; step < steps; ++step) {
    std::vector<int> labels = nearest_centres(space, centres, x);
    if (labels == previous) return;
    move_centres(space, x, labels, centres);
    previous = std::move(labels);
  }
}

std::vector<int> distinct_rows(const Space& space, const ConstView& x,
                               const std::vector<int>& preferred, Index count) {
  const ByPoint by_point{x, space.used_inputs()};
  std::unordered_set<int, ByPoint, ByPoint> seen(preferred.size(), by_point, by_point);
  std::vector<int> rows;
  const auto is_full = [&] { return static_cast<Index>(rows.size()) >= count; };
  const auto consider = [&](int row) {
    if (!is_full() && seen.insert(row).second) rows.push_back(row);
  };
  for (const int row : preferred) consider(row);
  const Index step = scattering_step(x.rows());
  Index row = preferred.empty() ? 0 : preferred.back();
  for (Index visit = 0; visit < x.rows() && !is_full(); ++visit) {
    if (visit % 4096 == 0) check_interrupt();
    consider(static_cast<int>(row));
    row = (row + step) % x.rows();
  }
  return rows;
}

}  // namespace leangp

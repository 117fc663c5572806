// The tree's searches against sorting every distance.
#include "clustering/neighbours.h"

#include <numeric>

#include "check.h"

namespace leangp::check {

void check_neighbours() {
  constexpr int kCount = 6;
  for (const Index inputs : {1, 2, 5}) {
    const Matrix x = random_matrix(700, inputs);
    const Matrix queries = random_matrix(90, inputs);
    const Space space(Vector::Ones(inputs), std::vector<bool>(inputs), Vector::Zero(inputs));
    Eigen::MatrixXi found(kCount, queries.rows());
    nearest_rows(space, x, queries, {}, {found.data(), found.rows(), found.cols()});
    const std::vector<int> centres = nearest_centres(space, x, queries);

    bool same_rows = true;
    bool same_centres = true;
    for (Index j = 0; j < queries.rows(); ++j) {
      const Vector distance = (x.rowwise() - queries.row(j)).rowwise().squaredNorm();
      std::vector<int> order(x.rows());
      std::iota(order.begin(), order.end(), 0);
      std::sort(order.begin(), order.end(),
                [&](int a, int b) { return distance[a] < distance[b]; });
      for (int i = 0; i < kCount; ++i) same_rows = same_rows && found(i, j) == order[i] + 1;
      same_centres = same_centres && centres[j] == order[0];
    }
    expect("nearest rows of " + std::to_string(inputs) + " inputs", same_rows);
    expect("nearest centres of " + std::to_string(inputs) + " inputs", same_centres);
  }
}

}  // namespace leangp::check

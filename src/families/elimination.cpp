#include "families/elimination.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <chrono>
#include <future>
#include <memory>
#include <numeric>
#include <system_error>
#include <thread>
#include <utility>

#include "support/errors.h"

namespace leangp {
namespace {

// A wider panel makes faster products, which repays storing some zeros.
constexpr double kShareOfZeros = 0.15;

using Entries = std::vector<Eigen::Triplet<float>>;

std::vector<int> minimum_degree_places(const Entries& entries, int n) {
  Eigen::SparseMatrix<float> cliques(n, n);
  cliques.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseMatrix<float> pattern = cliques * cliques.transpose();
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), order);
  std::vector<int> places(n);
  for (int place = 0; place < n; ++place) places[order.indices()[place]] = place;
  return places;
}

// Eigen's ordering can take many seconds and cannot be stopped. So it runs on a thread that owns
// its input, and an interrupt leaves that thread to finish alone.
std::vector<int> interruptible_places(Entries entries, int n) {
  const auto task = std::make_shared<std::packaged_task<std::vector<int>()>>(
      [entries = std::move(entries), n] { return minimum_degree_places(entries, n); });
  std::future<std::vector<int>> places = task->get_future();
  try {
    std::thread([task] { (*task)(); }).detach();
  } catch (const std::system_error&) {
    (*task)();  // the system has no more threads
  }
  while (places.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
    check_interrupt();
  }
  return places.get();
}

}  // namespace

std::vector<int> clique_of(Neighbours neighbours, Index row, const std::vector<int>& places) {
  std::vector<int> members;
  members.reserve(neighbours.most + 1);
  const int* listed = neighbours.data + row * neighbours.most;
  for (Index j = 0; j < neighbours.most && listed[j] != 0; ++j) {
    require(listed[j] > 0 && listed[j] <= neighbours.points, "a neighbour is out of range");
    members.push_back(places[listed[j] - 1]);
  }
  members.push_back(places[row]);
  return members;
}

std::vector<int> elimination_places(Neighbours neighbours) {
  const int n = static_cast<int>(neighbours.points);
  std::vector<int> places(n);
  std::iota(places.begin(), places.end(), 0);
  Entries entries;
  for (int row = 0; row < n; ++row) {
    check_interrupt();
    for (const int member : clique_of(neighbours, row, places)) {
      entries.emplace_back(member, row, 1);
    }
  }
  return interruptible_places(std::move(entries), n);
}

// A column's rows are those of the cliques that start there, and of the panels whose first row
// below their own columns it is.
std::vector<Panel> find_panels(Neighbours neighbours, const std::vector<int>& places) {
  const Index n = neighbours.points;
  std::vector<std::vector<int>> arriving(n);
  for (Index row = 0; row < n; ++row) {
    const std::vector<int> members = clique_of(neighbours, row, places);
    std::vector<int>& list = arriving[*std::min_element(members.begin(), members.end())];
    list.insert(list.end(), members.begin(), members.end());
  }
  std::vector<Panel> panels;
  std::vector<Index> holder(n, -1);  // the first column of the last panel to have each row
  Panel open{0, 0, {}};
  Index zeros = 0;
  const auto close = [&] {
    std::sort(open.rows.begin(), open.rows.end());
    if (open.height() > open.width) {
      std::vector<int>& list = arriving[open.rows[open.width]];
      list.insert(list.end(), open.rows.begin() + open.width, open.rows.end());
    }
    panels.push_back(std::move(open));
  };
  for (Index column = 0; column < n; ++column) {
    check_interrupt();
    std::vector<int>& rows = arriving[column];
    rows.push_back(static_cast<int>(column));
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    zeros += open.width * std::count_if(rows.begin(), rows.end(),
                                        [&](int row) { return holder[row] != open.first; });
    const double allowed = kShareOfZeros * static_cast<double>((open.width + 4) * open.height());
    if (column > 0 && (holder[column] != open.first || static_cast<double>(zeros) > allowed)) {
      close();
      open = {column, 0, {}};
      zeros = 0;
    }
    for (const int row : rows) {
      if (holder[row] != open.first) open.rows.push_back(row);
      holder[row] = open.first;
    }
    ++open.width;
    std::vector<int>().swap(rows);
  }
  if (n > 0) close();
  return panels;
}

}  // namespace leangp

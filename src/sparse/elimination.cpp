#include "sparse/elimination.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <chrono>
#include <future>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

#include "support/parallel.h"

namespace leangp {
namespace {

// The fraction of zeros that a panel may store. Wider panels make up for them with faster products.
constexpr double kShareOfZeros = 0.15;

using Entries = std::vector<Eigen::Triplet<float>>;

std::vector<int> minimum_degree_places(const Entries& entries, int n, Index count) {
  Eigen::SparseMatrix<float> cliques(n, count);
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
std::vector<int> interruptible_places(Entries entries, int n, Index count) {
  const auto task = std::make_shared<std::packaged_task<std::vector<int>()>>(
      [entries = std::move(entries), n, count] {
        return minimum_degree_places(entries, n, count);
      });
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

Ordering order_cliques(Cliques cliques) {
  Entries entries;
  for (Index clique = 0; clique < cliques.count(); ++clique) {
    check_interrupt();
    for (Index j = 0; j < cliques.size(clique); ++j) {
      entries.emplace_back(cliques.members(clique)[j], static_cast<int>(clique), 1);
    }
  }
  Ordering found;
  const auto size = static_cast<int>(cliques.places());
  found.places = interruptible_places(std::move(entries), size, cliques.count());
  cliques.rename(found.places);
  double tallest = 0;
  for (const Panel& panel : find_panels(cliques)) {
    found.doubles += static_cast<double>(panel.height() * panel.width);
    tallest = std::max(tallest, static_cast<double>(panel.height()));
  }
  found.doubles += tallest * tallest;
  return found;
}

bool is_order(const std::vector<int>& places, Index size) {
  std::vector<bool> taken(size);
  for (const int place : places) taken[place] = true;
  return static_cast<Index>(places.size()) == size &&
         std::count(taken.begin(), taken.end(), true) == size;
}

// A column's nonzero rows come from the cliques whose lowest member is that column, and from its
// children in the elimination tree: the panels whose first row below the diagonal block is that
// column.
std::vector<Panel> find_panels(const Cliques& cliques) {
  const Index n = cliques.places();
  std::vector<std::vector<int>> arriving(n);
  for (Index clique = 0; clique < cliques.count(); ++clique) {
    const int* members = cliques.members(clique);
    const int* end = members + cliques.size(clique);
    if (members == end) continue;
    std::vector<int>& list = arriving[*std::min_element(members, end)];
    list.insert(list.end(), members, end);
  }
  std::vector<Panel> panels;
  std::vector<Index> seen(n, -1);    // the last column to have each row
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
    const auto is_repeat = [&](int row) { return std::exchange(seen[row], column) == column; };
    rows.erase(std::remove_if(rows.begin(), rows.end(), is_repeat), rows.end());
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

#pragma once

#include <cstddef>

namespace leangp {

using Index = std::ptrdiff_t;

constexpr Index ceil_div(Index value, Index divisor) { return (value + divisor - 1) / divisor; }

constexpr Index round_up(Index value, Index unit) { return ceil_div(value, unit) * unit; }

}  // namespace leangp

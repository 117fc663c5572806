// Eigen's vector types make GCC warn thousands of times, which would bury an install's own output.
#pragma once
#pragma GCC system_header

#include <Eigen/Core>

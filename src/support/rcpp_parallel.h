// Older versions of RcppParallel use what C++17 deprecates, which is not ours to mend.
#pragma once
#pragma GCC system_header

#include <RcppParallel.h>

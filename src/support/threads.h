// Where threads come from. Only threads.cpp knows of RcppParallel.
#pragma once

#include <functional>

namespace leangp {

// Calls `work` on the calling thread and on up to `threads` - 1 others, and waits for them all.
// `work` must not throw.
void run_together(int threads, const std::function<void()>& work);

// Whether this process was forked after the library was loaded. Such a child inherits a thread
// pool's locks but not its threads, so it must not use the pool.
bool is_forked();

}  // namespace leangp

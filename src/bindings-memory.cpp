// The core's pool of scratch memory.
#include "conversions.h"
#include "support/scratch.h"

// Frees idle scratch memory down to `kept_bytes`, and returns how many bytes are still idle.
// [[Rcpp::export(rng = false)]]
double core_trim_scratch(int kept_bytes) {
  return static_cast<double>(leangp::Arena::trim_pool(kept_bytes));
}

#include <atomic>
#include <string_view>

#include "simd/primitives.h"

namespace leangp::simd {

extern const Primitives kGeneric;
#ifdef LEANGP_HAS_AVX
extern const Primitives kAvx2;
extern const Primitives kAvx512;
#endif

namespace {

const Primitives* choose([[maybe_unused]] std::string_view cap) {
#ifdef LEANGP_HAS_AVX
  __builtin_cpu_init();
  if (cap != "generic" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return cap != "avx2" && __builtin_cpu_supports("avx512f") ? &kAvx512 : &kAvx2;
  }
#endif
  return &kGeneric;
}

std::atomic<const Primitives*> chosen{&kGeneric};

}  // namespace

const Primitives& primitives() { return *chosen.load(std::memory_order_relaxed); }

void cap_instruction_set(const char* cap) { chosen = choose(cap); }

}  // namespace leangp::simd

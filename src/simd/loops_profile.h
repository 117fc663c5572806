// The common kernels as functions of squared distance.

// The value of a Matern 1/2 at distance s. `slope` is its derivative by the squared distance.
__attribute__((always_inline)) inline Vec matern12_at(Vec s, Real variance, Vec& slope) {
  const Vec decay = variance * exponential(-s);
  // The cusp at distance zero has no slope; zero is the mean of its two sides.
  slope = s > splat(kLeastDistance) ? Real{-0.5} * decay / s : Vec{};
  return decay;
}

// The same for a Matern 5/2, where s is the distance times the root of 5, and s2 its square.
__attribute__((always_inline)) inline Vec matern52_at(Vec s, Vec s2, Real variance, Vec& slope) {
  const Vec decay = variance * exponential(-s);
  const Vec first_order = mul_add(s, decay, decay);
  slope = (Real{-5} / 6) * first_order;
  return mul_add(s2 * (Real{1} / 3), decay, first_order);
}

template <Profile kProfile>
__attribute__((always_inline)) inline Vec profile_at(Vec distance2, Real variance, Vec& slope) {
  if (kProfile == Profile::kSquaredExponential) {
    const Vec value = variance * exponential(Real{-0.5} * distance2);
    slope = Real{-0.5} * value;
    return value;
  }
  constexpr Real kTwoNu = kProfile == Profile::kMatern12   ? 1
                          : kProfile == Profile::kMatern32 ? 3
                                                           : 5;
  // The value is already 0 at the cap, which keeps an infinite distance from giving NaN.
  const Vec s2 = capped(kTwoNu * distance2, 1e6);
  const Vec s = root(s2);
  if (kProfile == Profile::kMatern12) return matern12_at(s, variance, slope);
  if (kProfile == Profile::kMatern52) return matern52_at(s, s2, variance, slope);
  const Vec decay = variance * exponential(-s);
  slope = Real{-1.5} * decay;
  return mul_add(s, decay, decay);
}

template <Profile kProfile, bool kSlope>
void profile_loop(Real variance, Index size, double* values, double* slopes) {
  Vec slope;
  Index i = 0;
  for (; i + kWidth <= size; i += kWidth) {
    store(values + i, profile_at<kProfile>(load(values + i), variance, slope));
    if (kSlope) store(slopes + i, slope);
  }
  if (i < size) {
    const Mask mask = first_lanes(size - i);
    store(values + i, profile_at<kProfile>(load(values + i, mask), variance, slope), mask);
    if (kSlope) store(slopes + i, slope, mask);
  }
}

template <Profile kProfile>
inline void profile_of(double given, Index size, double* values, double* slopes) {
  const auto variance = static_cast<Real>(given);
  slopes == nullptr ? profile_loop<kProfile, false>(variance, size, values, slopes)
                    : profile_loop<kProfile, true>(variance, size, values, slopes);
}

inline void profile(Profile which, double variance, Index size, double* values, double* slopes) {
  switch (which) {
    case Profile::kSquaredExponential:
      return profile_of<Profile::kSquaredExponential>(variance, size, values, slopes);
    case Profile::kMatern12:
      return profile_of<Profile::kMatern12>(variance, size, values, slopes);
    case Profile::kMatern32:
      return profile_of<Profile::kMatern32>(variance, size, values, slopes);
    case Profile::kMatern52:
      return profile_of<Profile::kMatern52>(variance, size, values, slopes);
  }
}

template <bool kSlope>
void two_materns_loop(const TwoMaterns& kernel, Index size, double* values, double* slopes,
                      Index stride) {
  constexpr auto kRootFive = static_cast<Real>(2.23606797749979);
  const auto smooth_variance = static_cast<Real>(kernel.smooth_variance);
  const auto rough_variance = static_cast<Real>(kernel.rough_variance);
  const auto shrink = static_cast<Real>(kernel.shrink);
  for (Index i = 0; i < size; i += kWidth) {
    const Mask mask = first_lanes(size - i);
    const Vec distance2 = capped(load(values + i, mask), static_cast<Real>(1e30));
    const Vec distance = root(distance2);
    Vec slope;
    Vec rough_slope;
    const Vec smooth = matern52_at(kRootFive * distance, 5 * distance2, smooth_variance, slope);
    const Vec rough = matern12_at(shrink * distance, rough_variance, rough_slope);
    store(values + i, smooth + rough, mask);
    if (!kSlope) continue;
    store(slopes + i, mul_add(splat(shrink * shrink), rough_slope, slope), mask);
    store(slopes + stride + i, rough + rough, mask);
    store(slopes + 2 * stride + i, shrink * distance * rough, mask);
  }
}

inline void two_materns(const TwoMaterns& kernel, Index size, double* values, double* slopes,
                        Index stride) {
  slopes == nullptr ? two_materns_loop<false>(kernel, size, values, slopes, stride)
                    : two_materns_loop<true>(kernel, size, values, slopes, stride);
}

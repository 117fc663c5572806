# The hand-set numbers of the search, with what each is for. A part's starting guesses are in its
# `new_part()` call, and the numbers of the optimiser and of each approximation are with their code.
tuning <- list(
  # Each entry has the size at an effort of one, the power of the effort by which the size grows,
  # and the least size. The power inverts the cost's: it is 1 / 3 if the cost is cubic in the size.
  sizes = list(
    pilot = c(1000, 1 / 3, 100), # the most rows on which the exact GP is learned
    exact = c(12000, 1 / 3, 200), # the most rows on which the exact GP predicts
    learning = c(8000, 1 / 2, 2000), # rows of the sample on which larger data are learned
    block = c(200, 1 / 4, 64), # rows of a block
    rank = c(1000, 1 / 2, 50), # the most inducing points that are tried for a low rank
    inducing = c(400, 1 / 2, 20), # inducing points beside neighbours, or on workers
    neighbours = c(20, 1 / 6, 8), # neighbours for learning
    predict_neighbours = c(200, 1 / 3, 30) # neighbours for predicting
  ),

  # Choosing the approximation.
  loss = 0.02, # the variance that an approximation may leave unexplained, over the noise variance
  # If neighbours alone raise the predictive variance by less than this share, a few inducing points
  # can make up the difference.
  spanned_loss = 0.2,
  # For `settle_groups()`: the most optimiser steps, and the gain in the objective at which to stop.
  group_steps = c(most = 15, gain = 0.05),
  group_slack = 5, # multiplies `loss` for a model with groups, while it is only being learned
  neighbour_dimensions = 3L, # the most dimensions in which a few neighbours inform a row well
  # An input counts as a dimension if it adds this share of the distance that the leading one adds.
  relevant_share = 0.03,
  probe_rows = 48L, # rows left out to measure the neighbours' loss, or to detect noise-free data
  rows_per_point = 4L, # a block's rows, or the data's, for each inducing point
  mixed_rows = 300L, # the most rows on which a mixed model is solved as a dense GP
  least_leverage = 0.02, # under a family, `loss` is scaled down by no more than this factor
  # A side has `each` inducing points for each numeric input, and `least` more, up to `most`. Beside
  # groups it stops at the `loss`.
  side_points = c(each = 30L, least = 20L, most = 120L, loss = 1e-3),
  joint_tol = 4e-3, # the tolerance with which a smooth kernel is learned together with sides

  # Learning on a grid: the most `rounds` of making it finer, and `turns` between the kernel and the
  # pseudo-responses; the `gain` in the objective at which to stop; the `z` score that shows a
  # pattern in the residuals, and the share of it that must be `caught`; and the `least_noise`, over
  # the response's scale, for which the default keeps a grid.
  grid = c(rounds = 8, turns = 6, gain = 0.05, z = 4, caught = 0.8, least_noise = 3e-3),
  grid_rows = 300L, # the default solves at most this many rows exactly, even if a grid would do
  chain = c(points = 200, states = 500), # the most that the default gives a Kalman filter

  # The pilot.
  factor_pilot_rows = 2000L, # the pilot's rows when its estimates are final
  merge_rows = 1e5, # the most rows that the pilot searches for repeated inputs
  pilot_steps = 100L, # the pilot's most optimiser steps
  rough_tol = 1e-3, # the tolerance of every run that only compares starts or parts
  # The noise sd and the signal sd of the three starts, as multiples of the usual starting values.
  noise_grid = c(much_noise = 2.5, some_noise = 0.5, little_noise = 0.05),
  signal_grid = c(much_noise = 0.3, some_noise = 1, little_noise = 1),
  length_ladder = 3^-(0:12), # multiples of the usual length-scale, tried down to the rows' spacing
  # For `term_starts()`: every length-scale is `slow` times its typical value. One term's
  # length-scales and sd, and the noise sd, are then divided by `length`, `signal` and `noise`.
  quick_term = c(slow = 3, length = 50, signal = 10, noise = 7),
  # A noise sd above this share of the response's scale suggests a bad optimum. In a model with no
  # noise parameter, so does a signal sd below its share.
  little_signal = c(noise = 0.85, signal = 0.3),
  # For `insist_on_signal()`: the fewest free length-scales, and the steps in which only they move.
  insist = c(inputs = 3L, steps = 12L),

  # Parts of the kernel.
  trial_steps = c(long = 20L, short = 6L), # optimiser steps for the pilot's parts, and elsewhere
  few_rows = 300L, # on at most this many rows, a family's parts skip `screen_part()`
  map_inputs = 2L, # data with at most this many inputs are a map, and parts go in `map_turn` order
  # A part that fails, but gains more than this share of its cost, is tried again on more rows.
  promising_share = 1 / 4,
  least_gain = 0.001, # a gain for each row that would change no prediction noticeably
  rough_gain = 0.3, # what a rough part must gain on a small map
  step_cost = 3, # what a step column gains by chance, on the rows that chose its threshold
  group_levels = 100, # a factor with more levels is read as groups
  # The most random effects that large factors with slopes may have in all; and the rows needed for
  # each such effect, or for each level that has a curve of its own.
  group_terms = c(most = 6000, rows = 3),
  rows_per_loading = 20, # rows that each learned direction's loading needs
  most_directions = 16L, # the most inputs among which directions are learned

  series = c(
    weather_steps = 400, # a series with more steps than this has weather too
    weather = 8, # the typical length-scale of that, in steps
    rows = 3000, # the rows of a long series that the pilot learns from
    margin = 3, # the lead in the objective that a plain curve needs, if the times are not dates
    growth = 10, # swings may grow with a level that would take under this many spans to double
    growth_cost = 3, # the gain that this needs
    log_sd = 0.3 # a log link is refused above this latent sd, a fifth of the span ahead
  ),
  cycles = c(
    fewest_times = 16, most_harmonics = 84,
    most_unknown = 3, # cycles whose periods are not declared or the calendar's
    repeats = 2.9, # how often such a cycle must recur
    margin = 10, # the further evidence that it needs if it is out of step with earlier cycles
    spill = 0.5, # the share of a harmonic's power that may spill to the next independent frequency
    judged_repeats = 30, # a known period with fewer repeats is tried whatever the periodogram says
    seen = 2, # the evidence at which a known period shows in it
    cost = 1.5, # what it must gain, beyond what its parameters would by chance
    sure = 50 # the evidence beyond which a cycle needs no trial
  ),

  # Learning on many rows.
  # If the noise sd and the latent predictive sd are below this share of the response's scale, the
  # data count as noise-free, and the pilot's values are kept.
  noise_free = 1e-3,
  sample_tol = 3e-4, # the tolerance on the default's sample
  # Under a family, `sample_tol` is divided by this, and the block size multiplied by its root.
  family_care = 2.25,
  pool_times = 25, # the sample's neighbours are found among this many times its number of rows
  rounds = 3L, # how often blocks or neighbours may be placed again
  # For `learn_on_samples()`: the first sample has `first` rows, or `per_point` for each inducing
  # point if that is more. Each later one is `growth` times larger. A sample is used only if the
  # data are at least `saving` times its size.
  growing_samples = c(first = 10000, per_point = 20, saving = 4, growth = 8),
  # For `low_rank_start()`: the ratio between the noise sds tried, and the most halvings of the
  # signal sd.
  low_rank = c(noise = 5, halvings = 3),
  adapt_rows = 5000L, # rows on which the pilot's values are adapted
  shorter_ladder = 4^-(1:12), # multiples of the length-scales that `try_shorter()` tries
  shorter = c(noise = 0.4, lead = 0.05, margin = 0.25, floor = 4), # see `try_shorter()`

  # Outliers are sought in data with at least `fewest` rows. There may be one suspect for every
  # `rows` rows, up to `most`. A suspect's error exceeds `suspect_sds` sds of the other errors. It
  # is an outlier if it lies `wild_sds` predictive sds from a fit without the suspects.
  outliers = c(fewest = 15L, rows = 40L, most = 5L, suspect_sds = 7, wild_sds = 6),

  # Calibration: the most rows left out, and the neighbours that predict each in a large fit.
  calibration = c(rows = 2000L, neighbours = 50L),
  shape = c(
    inputs = 30, knots = 5, levels = 150, # the most inputs, a number's knots, and levels in all
    rounds = 12, prior = 0.01, # the iterations, and a step's first prior variance
    floor = 0.1, wild = 8, # the least and the most that an error counts for, over the mean size
    spread = 0.47, # the least variance of that ratio, which is that of normal errors
    cost = 0.2, # what an input must gain beyond chance, for each e-fold in the number of inputs
    gain = 2 # what a shape must gain beyond that, in the left-out log likelihood
  )
)

#' The `sizes` and the `loss` of `tuning`, scaled for an effort
#' @noRd
auto_sizes <- function(effort) {
  sizes <- lapply(tuning$sizes, function(size) {
    as.integer(min(max(size[[1L]] * effort^size[[2L]], size[[3L]]), 1e9))
  })
  c(sizes, loss = tuning$loss / effort)
}

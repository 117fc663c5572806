# The hand-set numbers of the search, with what each is for. A part's starting guesses are in its
# own record, and the numbers of the optimiser and of each approximation are with their own code.
tuning <- list(
  # Sizes at an effort of one: the usual size, the power of the effort by which it grows, which is
  # the inverse of its cost's, and the least size.
  sizes = list(
    pilot = c(1000, 1 / 3, 100), # the most rows on which the exact GP is learned
    exact = c(12000, 1 / 3, 200), # the most rows on which it is solved once
    learning = c(8000, 1 / 2, 2000), # rows of the sample on which larger data are learned
    block = c(200, 1 / 4, 64), # rows of a block
    rank = c(1000, 1 / 2, 50), # the most points that are tried for spanning the kernel
    inducing = c(400, 1 / 2, 20), # inducing points beside neighbours, or on workers
    neighbours = c(20, 1 / 6, 8), # neighbours for learning
    predict_neighbours = c(200, 1 / 3, 30) # neighbours for predicting
  ),

  # Choosing the approximation.
  loss = 0.02, # the variance that an approximation may leave, over the noise's
  # If neighbours alone leave at most this much more variance, a few inducing points make it up.
  spanned_loss = 0.2,
  group_steps = c(most = 15, gain = 0.05), # the last steps for groups on all rows, and their gain
  group_slack = 5, # how many times more it may leave while only learning groups
  neighbour_dimensions = 3L, # the most dimensions in which a few neighbours inform a row well
  relevant_share = 0.03, # the share of the leading input's distance at which another one counts
  probe_rows = 48L, # rows at which the neighbours' loss is measured
  rows_per_point = 4L, # a block's rows, or the data's, for each inducing point
  mixed_rows = 300L, # the most rows on which a mixed model is solved as a dense GP
  least_leverage = 0.02, # the least share of `loss` that is allowed under a family

  # The pilot.
  factor_pilot_rows = 2000L, # its rows when nothing else will learn
  merge_rows = 1e5, # the most rows that it searches for repeats
  pilot_steps = 100L, # its most steps
  rough_tol = 1e-3, # the tolerance of every run that only compares starts or parts
  noise_grid = c(much_noise = 2.5, some_noise = 0.5, little_noise = 0.05), # its three starts' noise
  signal_grid = c(much_noise = 0.3, some_noise = 1, little_noise = 1), # both over the usual start
  length_ladder = 3^-(0:12), # multiples of the usual length-scale, tried down to the rows' spacing
  quick_term = c(slow = 3, length = 50, signal = 10, noise = 7), # a start with one small quick term
  little_signal = c(noise = 0.85, signal = 0.3), # shares of the response that suggest a bad optimum
  insist = c(inputs = 3L, steps = 12L), # the fewest inputs, and the steps, to look again for signal

  # Parts of the kernel.
  trial_steps = c(long = 20L, short = 6L), # optimiser steps for the pilot's parts, and elsewhere
  few_rows = 300L, # on at most this many rows, a family's parts skip `screen_part()`
  map_inputs = 2L, # the most inputs of a map, where parts take their `map_turn`
  promising_share = 1 / 4, # the share of its cost at which a part is tried again on more rows
  least_gain = 0.001, # a gain for each row that would change no prediction noticeably
  step_cost = 3, # what a step gains by chance on the rows that chose its threshold
  group_levels = 100, # a factor with more levels is read as groups
  group_terms = c(most = 6000, rows = 3), # effects of groups with slopes; rows for each, or a curve
  rows_per_loading = 20, # rows that each learned direction's loading needs
  most_directions = 16L, # inputs among which directions are learned

  # A series. These were chosen on 150 series from the M3 and tourism competitions.
  series = c(
    share = 0.4, # each part's sd, over that of a random walk with the series' own changes
    length = 0.5, # the drift's length-scale, over the span
    stretch = 2, # the random walk's length-scale, over the drift's
    margin = 3, # how much better a plain curve must fit evenly spaced numbers
    latest = 1 / 4, # the share of the rows whose errors may widen the intervals
    log_sd = 0.3 # the most uncertain forecast, a fifth of the span ahead, that a log link may have
  ),

  # Cycles.
  cycles = c(most = 2L, fewest_times = 16L, most_times = 30000L), # and the series that is searched
  cycle_repeats = 2.9, # how often a cycle must recur
  calendar_repeats = 1.9, # the same for a day, a week or a year
  periods = c(peaks = 3L, multiples = 4L, whole_below = 400L), # those that the periodogram proposes
  harmonics = 6L, # the most that describe a cycle, and the fewest times for each
  persistence = c(0, 0.7, 0.999), # the errors' correlations, none of which may pass for a cycle

  # Learning on many rows.
  noise_free = 1e-3, # a predictive sd, over the response's, below which the pilot's values stand
  sample_tol = 3e-4, # the tolerance on the default's sample
  # Under a family, `sample_tol` is divided by this, and the block size multiplied by its root.
  family_care = 2.25,
  pool_times = 25, # how many times that sample's rows are searched for its neighbours
  rounds = 3L, # how often blocks or neighbours may be placed again
  # The rows of the first sample, its rows for each point, the least saving, and the next's growth.
  growing_samples = c(first = 10000, per_point = 20, saving = 4, growth = 8),
  low_rank = c(noise = 5, halvings = 3), # a low rank's steps of more noise, and of less signal
  adapt_rows = 5000L, # rows on which the pilot's values are adapted
  shorter_ladder = 4^-(1:12), # multiples of the length-scales that all the rows may call for
  shorter = c(noise = 0.4, lead = 0.05, margin = 0.25, floor = 4), # see `try_shorter()`

  # Wild responses: the fewest rows to look in; the rows for each suspect, and the most suspects;
  # and how far one must lie, in the others' sds and in those of a fit without it.
  outliers = c(fewest = 15L, rows = 40L, most = 5L, suspect_sds = 7, wild_sds = 6),

  # Allowing for what was learned.
  calibration = c(rows = 2000L, neighbours = 50L), # the leave-one-out errors that judge intervals
  wide_noise = 0.6 # the noise's least share of a left-out variance, if inputs outnumber rows
)

#' The `tuning`'s sizes at some effort, and the `loss` that goes with them
#' @noRd
auto_sizes <- function(effort) {
  sizes <- lapply(tuning$sizes, function(size) {
    as.integer(min(max(size[[1L]] * effort^size[[2L]], size[[3L]]), 1e9))
  })
  c(sizes, loss = tuning$loss / effort)
}

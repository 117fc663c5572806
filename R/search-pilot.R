# The pilot, which learns the kernel roughly on a sample of the rows.

#' Find starting values, and the parts of an automatic kernel, on a sample of the rows
#'
#' Sparse objectives have poor local optima, such as calling everything noise, which a start from an
#' exact GP avoids. There is no pilot when the user has given every value that is to be learned.
#'
#' @param rows Integer: the size of the sample.
#' @return The model with new values.
#' @noRd
pilot_model <- function(model, control, rows = auto_sizes(1)$pilot) {
  if ((length(model$search$pilot) == 0L && !any(unguided(model))) || control$max_iter == 0L) {
    return(model)
  }
  # A large mixed model needs no pilot: its likelihood is well behaved, and a sample would split up
  # its groups.
  if (is_mixed(model) && length(model$search$pilot) == 0L && row_count(model) > tuning$mixed_rows) {
    return(model)
  }
  pilots$seconds <- pilots$seconds + seconds(model <- run_pilot(model, control, rows))
  model
}

# Studies report the pilots' time apart from the rest of a fit's.
pilots <- list2env(list(seconds = 0), parent = emptyenv())

pilot_seconds <- function() pilots$seconds

run_pilot <- function(model, control, rows) {
  model <- with_large_factors(model)
  pool <- all_learned(model)
  merged <- !is.null(pool$rows$repeats) || isTRUE(model$search$series$distinct)
  if (pool$spec$likelihood$conjugate && !merged) {
    pool <- merge_model(model_rows(pool, some_rows(pool, tuning$merge_rows)))
  }
  sampled <- row_count(pool) > rows
  run <- if (wants_series(pool)) explore_series(pool, control, rows)
  run <- run %||% if (suits_blocks(pool, rows)) explore_blocks(pool, control, rows)
  run <- run %||% grow_first(first_run(as_exact(random_sample(pool, rows)), control), control)
  model <- resumed_from(model, run$model, control)
  if (!sampled) model$search <- revise(model$search, trace = run$trace)
  model
}

some_rows <- function(model, most) {
  if (row_count(model) > most) sort(random_rows(row_count(model), floor(most))) else TRUE
}

# On a map or among groups, distant rows show structure that blocks would miss.
suits_blocks <- function(model, rows) {
  is_open(model) && row_count(model) > rows / 2 && !"inducing" %in% model$spec$learn &&
    sum(model$spec$scales$bare) > tuning$neighbour_dimensions && is.null(grouping_columns(model))
}

#' Choose a start on `rows / 2` rows, and then the kernel's parts on `2 * rows` rows in blocks
#'
#' Those blocks cost half as much as the exact GP on `rows` rows.
#' @return A run, or `NULL` if the data have no noise, since distant rows then matter too.
#' @noRd
explore_blocks <- function(model, control, rows) {
  first <- first_run(as_exact(random_sample(model, rows / 2)), control)
  if (is_noise_free(first$model, control, row_count(first$model))) {
    return(NULL)
  }
  model <- resumed_from(random_sample(model, 2 * rows), first$model, control)
  model <- place_approx(block_approx(auto_sizes(1)), model, control)
  run <- continue_run(first, optimise_roughly(model, control, "pilot", tuning$pilot_steps))
  grow_first(run, control)
}

block_approx <- function(sizes) {
  approx_pic(sizes$block %/% tuning$rows_per_point, block_size = sizes$block)
}

# Whether the pilot found almost no noise, and predicts a few probed rows almost exactly, each from
# its `count` nearest rows. Without noise, distant rows inform a smooth function as much as near
# ones do. Values learned from a few neighbours would then suit the exact GP far worse than the
# pilot's values do.
is_noise_free <- function(model, control, count = auto_sizes(1)$neighbours) {
  least <- (tuning$noise_free * model$spec$scales$response)^2
  piloted <- model$spec$likelihood$conjugate && any(unguided(model))
  if (!piloted || mean(row_noise(model)) > least) {
    return(FALSE)
  }
  rows <- spaced_rows(row_count(model), tuning$probe_rows)
  found <- unless_singular(local_leave_out(model, rows, count, control$threads))
  mean(found$variance %||% 0) < least
}

#' Make the engine's first pass over the rows of a normal model
#'
#' @param priors A handle from `shared_priors()`, or `NULL`.
#' @return A list of functions. `solve(sums)` gives the negative objective, from all rows' total of
#'   these rows' `sums()`. Then come `marginals()`, `posterior()` and, last of all,
#'   `gradient()`, in which only the `lead` adds the terms that count once, or else an exact GP's
#'   `take_factor()`. Call `release()` after.
#' @noRd
open_regression <- function(model, threads, priors = NULL) {
  core <- core_model(model)
  handle <- call_core(core_accumulate(core, threads, priors))
  value <- NULL
  list(
    sums = function() with_core_errors(core_sums(handle)),
    solve = function(sums) value <<- value %||% with_core_errors(core_solve(handle, sums, threads)),
    marginals = function() with_core_errors(core_marginals(handle, threads)),
    posterior = function() call_core(core_posterior(handle, shares_blocks(model), threads)),
    gradient = function(moves_points, lead) {
      found <- call_core(core_gradient(handle, moves_points, lead, threads))
      if (splits_kernel(model)) {
        found$kernel <- whole_gradient(model$spec$kernel, core$positions, found$kernel)
      }
      found
    },
    take_factor = function() call_core(core_take_factor(handle, threads)),
    release = function() core_release(handle)
  )
}

#' A handle through which a model's passes over its blocks share the kernel's values, or `NULL`
#'
#' That takes memory, so it is kept for a family's many passes and for the default's search.
#' @noRd
shared_priors <- function(model) {
  likelihood <- model$spec$likelihood
  wanted <- model$spec$single || !likelihood$conjugate
  if (wanted && identical(model$placement$residual, "blocks")) core_block_priors(likelihood$latents)
}

# Whether new points join the blocks, whose means then have weights of their own.
shares_blocks <- function(model) model$placement$scheme == "blocks"

#' Solve a normal model whose rows are here
#' @param total Function of these rows' sums, which returns the sums of all rows.
#' @return A list of the `log_lik`, the `posterior` and those `sums`.
#' @noRd
solve_regression <- function(model, threads, total) {
  regression <- open_regression(model, threads)
  on.exit(regression$release())
  sums <- total(regression$sums())
  list(log_lik = -regression$solve(sums), posterior = regression$posterior(), sums = sums)
}

#' A model whose regressions can give each row's marginal
#'
#' With neighbours, the approximation then applies to the latent process. A pseudo-response may say
#' almost nothing, so conditioning on a few of those would lose most of what the data know.
#' @noRd
with_marginals <- function(model) {
  placement <- model$placement
  if (placement$residual != "neighbours") {
    return(model)
  }
  order <- placement$elimination %||% call_core(core_elimination(placement$neighbours))$places
  placing(model, residual = "latent", elimination = order)
}

#' Simple kriging from each point's `nearest` rows, with no trend or inducing points
#' @param values Numeric: a response for each of the model's rows.
#' @noRd
krige <- function(model, values, x, nearest, want, threads) {
  model$rows <- new_rows(model$rows$x, matrix(values), model$rows$weights)
  none <- x[0L, , drop = FALSE]
  core <- core_model(placing(model, inducing = none, residual = NULL, scheme = "neighbours"))
  prior <- list(whitener = diag(0), w = 1, root = diag(0))
  call_core(core_predict(core, prior, x, x[, 0L, drop = FALSE], nearest, want_code(want), threads))
}

want_code <- function(want) match(want, c("mean", "variance", "covariance")) - 1L

#' Predict some of a model's rows from the `count` nearest others
#' @param trend Logical: whether to estimate the trend from those predictions, rather than by least
#'   squares.
#' @return A list of each row's `error`, and its latent `variance`.
#' @noRd
local_leave_out <- function(model, rows, count, threads, trend = FALSE) {
  x <- inputs_at(model, rows)
  count <- min(count, row_count(model) - 1L)
  nearest <- nearest_rows(model$rows$x, kernel_metric(model$spec), x, count, threads, rows)
  used <- union(rows, nearest)
  nearest[] <- match(nearest, used)
  model <- model_rows(model, used)
  values <- if (trend) less_local_trend(model, nearest, threads) else model_response(model)
  found <- krige(model, values, x, nearest, "variance", threads)
  list(error = values[seq_along(rows)] - found$mean, variance = found$variance)
}

# The responses less the trend that best predicts the first rows from their neighbours. A slight
# ridge holds the coefficients of which these rows say nothing.
less_local_trend <- function(model, nearest, threads) {
  model <- placing(
    model,
    inducing = inputs_at(model, 0L), residual = "neighbours", scheme = "neighbours",
    neighbours = nearest
  )
  solution <- solve_regression(model, threads, function(sums) {
    sizes <- diag(sums$gram)
    diag(sums$gram) <- sizes + 1e-9 * max(sizes[-length(sizes)])
    sums
  })
  drop(model$rows$targets %*% solution$posterior$w)
}

#' Leave out each row of a solved model
#' @param nearest Integer matrix of each row's neighbours, or `NULL`.
#' @return A list of `mean` and `variance`.
#' @noRd
engine_leave_out <- function(model, posterior, threads, nearest = NULL) {
  core <- core_model(model)
  found <- call_core(switch(model$placement$residual,
    groups = core_leave_out_groups(core, posterior, threads),
    markov = core_leave_out_chain(core, posterior, threads),
    core_leave_one_out(core, posterior, nearest, threads)
  ))
  lapply(found[c("mean", "variance")], function(values) replace(values, is.na(values), NA))
}

#' Multiply by the covariance of a model's responses, in memory linear in its rows
#' @param columns Matrix with a row for each of the model's.
#' @noRd
times_covariance <- function(model, columns, threads) {
  call_core(core_symmetric_product(model$spec$kernel, model$rows$x, columns, threads)) +
    row_noise(model) * columns
}

#' How far apart neighbouring rows are in some columns, over how far evenly scattered rows would be
#' @return A number, which is one unless the rows are in tight clumps.
#' @noRd
clumping <- function(model, columns) {
  scales <- model$spec$scales
  columns <- columns[!scales$categorical[columns] & scales$kind[columns] == "input"]
  x <- model$rows$x[spaced_rows(row_count(model), 300L), columns, drop = FALSE]
  if (!length(columns) %in% 1:3) {
    return(1)
  }
  x <- take_rows(x, !duplicated(find_repeats(x) %||% seq_len(nrow(x))))
  metric <- list(scale = 1 / scales$spread[columns], categorical = logical(length(columns)))
  nearest <- pmax(nearest_rows(x, metric, x, 1L, 1L, seq_len(nrow(x))), 1L)
  gaps <- sqrt(drop((x - x[nearest, , drop = FALSE])^2 %*% metric$scale^2))
  ratio <- stats::median(gaps) / (1.4 * nrow(x)^(-1 / length(columns)))
  if (isTRUE(ratio < 0.1 && ratio > 0)) ratio else 1
}

#' What the default does
#'
#' The default builds a kernel from the data, estimates its hyperparameters, and predicts with the
#' cheapest [approximation][leangp-approximations] that loses little accuracy. `print()` says what
#' it chose and why. The choice depends on the data, `effort` and the random seed, never on the
#' clock, and may improve between releases.
#'
#' @section Smooth terms in few inputs:
#' If there are over 300 rows and each term has one or two numeric inputs, [approx_basis()] is tried
#' first. It builds the kernel and estimates it from all the rows, and predicts too. If its grid
#' would need over 1,000 functions, or many for the number of rows, the steps below are taken
#' instead. So they are for a series, for data with almost no noise, and for groups with over 300
#' levels.
#'
#' @section Building the kernel:
#' A pilot fit to a sample of the rows supplies the starting values. Three starting points, with
#' high, medium and low noise, are each optimised for a few steps, and the best is kept. Unless you
#' name a kernel, the pilot then tries each part that [kernel_auto()] lists.
#'
#' With more than three predictors, the starting points are compared on 500 rows, and the parts on
#' 2,000 rows in blocks ([approx_pic()]). Otherwise the pilot is the exact GP on 1,000 rows, or
#' on 3,000 of a single series.
#'
#' @section Estimating the hyperparameters:
#' Up to 1,000 distinct rows, the hyperparameters maximise the exact likelihood times a weak prior.
#' So they do on all the rows where [approx_markov()] applies. Other large data are sampled down to
#' about 8,000 rows. The likelihood is then that of [approx_vecchia()] if there are at most three
#' predictors, and that of [approx_pic()] otherwise. Steps, the rough part, and any part that
#' narrowly failed in the pilot get a second trial on this sample. If the pilot finds a smooth
#' function with no noise, its estimates are kept instead.
#'
#' Nearest-neighbour likelihoods prefer short length-scales, which predict poorly across wide gaps.
#' So on a large map or series with a rough part, the smooth part keeps a long length-scale unless a
#' short one raises the likelihood greatly.
#'
#' On more than 300 rows, this search uses single-precision arithmetic where the covariance is well
#' conditioned. Its estimates can therefore differ slightly between processors, or if you change the
#' units of the data. The final model is solved in double precision. To search in double precision
#' too, give `tol` in [gp_control()].
#'
#' @section Choosing the approximation:
#' An approximation's loss is the share by which it raises the predictive variance at some probe
#' rows. The default takes the cheapest candidate whose loss is under 2%. These are the candidates,
#' from the cheapest.
#'
#' 1. [approx_markov()] for curves in one input, or a sparse factor for groups. Inducing points
#'    carry any other terms.
#' 2. [approx_vfe()] with up to 1,000 points.
#' 3. [approx_vecchia()] with up to 200 neighbours, and then with inducing points too.
#'
#' The exact GP loses nothing, and takes its place in that order by its cost: it comes first up to
#' 2,000 distinct rows, and is a candidate up to 12,000. If no candidate suits, Vecchia with 200
#' neighbours and 400 points is used. With little noise, [approx_exact()] with that fit as its
#' `start` can lower the error further, in several times as long.
#'
#' With a cluster or shards, the choice is VFE with 400 points. Under a [family][families], each
#' response is first replaced by a normal observation that says about as much of the latent
#' function, and the exact GP gets half as many rows. A multinomial divides the effort among its
#' classes.
#'
#' @section The prior:
#' Each hyperparameter has a typical value that follows from the data's scale, such as a predictor's
#' standard deviation for its length-scale. The prior is on the logarithm of the ratio to that
#' value. Hyperparameters of one kind, such as a term's length-scales, are shrunk towards their own
#' mean. That mean has a t density with 4 degrees of freedom and scale 1.5, or 0.8 for a series.
#' Each departure from it has scale 0.55, or 0.8 for a standard deviation.
#'
#' Short length-scales in many predictors isolate every row, and so imitate noise. With \eqn{d}
#' predictors, the prior for a mean length-scale below the typical one is therefore \eqn{d^{3/4}}
#' times narrower. The trend has a flat prior, which gives the restricted likelihood (REML).
#'
#' Many predictors on few rows can also fit the noise itself. So with \eqn{n} rows, a noise sd below
#' three quarters of the response's own has a further penalty, which grows with \eqn{d^2 / n}.
#'
#' @section The intervals:
#' Under normal, log-normal and Box-Cox errors, a last step calibrates the variances. It changes no
#' mean of the latent function, and no value of [hyperparameters()] or [sigma()].
#'
#' As in a linear model, intervals use a t distribution and are widened for the number of
#' hyperparameters that the data determined. With the automatic kernel, up to 2,000 leave-one-out
#' errors then show how the noise depends on the predicted mean, and on each of up to 30 predictors
#' and 150 levels. That dependence shrinks to nothing unless it is clear. Last, all intervals are
#' widened if 95% intervals still cover too few of those errors, as happens when the noise has heavy
#' tails. With nearly as many predictors as rows, they are narrowed if those errors are too small. A
#' model with only a trend and groups is not calibrated, and agrees with `lmer()`.
#'
#' Prediction intervals, scores, draws and decisions follow each row's noise sd, which
#' `predict(type = "dispersion")` gives. As in `lm()`, the fit itself counts all rows alike, and so
#' do its standard errors and tests. For those to follow the noise too, give `dispersion`.
#' [gp_check()] says when that matters.
#'
#' If a few responses lie extremely far from the rest, the default warns, and estimates the kernel
#' without them. They stay in the fit and inflate its noise, which [family_student()] avoids.
#'
#' @param effort Positive number: roughly, a multiplier of the time to spend. It scales the
#'   numbers of rows, points and neighbours on this page.
#' @return A `gp_approx`, for the `approx` argument of [sparse_gp()].
#' @examples
#' sparse_gp(depth ~ lat + long, quakes, approx_auto(effort = 0.1))
#' @family approximations
#' @export
approx_auto <- function(effort = 1) {
  new_approx("auto", "automatic choice", effort = check_positive(effort), kernel = kernel_auto())
}

# Chooses without a search, from the number of rows, where they are held, and the likelihood.
#' @export
objective_approx.approx_auto <- function(approx, model, control) {
  sizes <- auto_sizes(approx$effort)
  n <- row_count(model)
  if (with_workers(model$rows$source)) {
    sharing_approx(sizes, n)
  } else if (are_few(n, sizes, control)) {
    approx_exact()
  } else if (model$spec$likelihood$conjugate) {
    approx_vecchia(neighbours = sizes$neighbours)
  } else {
    block_finder(sizes, n)
  }
}

sharing_approx <- function(sizes, n) approx_vfe(min(sizes$inducing, ceiling(n / 2)))

block_finder <- function(sizes, n) {
  approx_pic(min(sizes$inducing, n) %/% tuning$rows_per_point, block_size = sizes$block)
}

#' An approximation that is cheap enough to solve all of a model's rows many times
#' @noRd
pseudo_finder <- function(model, sizes, control) {
  if (is_mixed(model)) {
    return(approx_effects(0L, 0))
  }
  suited_chain(model, control, sizes) %||% suited_groups(model, control, sizes) %||%
    block_finder(sizes, row_count(model))
}

are_few <- function(n, sizes, control) n <= sizes$pilot && fits_memory(2 * n^2, control)

#' @export
plan_approx.approx_auto <- function(approx, model, control) {
  other <- function() plan_without_grid(approx, model, control)
  if (!may_suit_grid(model)) {
    return(other())
  }
  # A grid must be small beside the rows to be quicker than the other ways.
  n <- model_size(model)
  most <- auto_sizes(approx$effort / model$spec$likelihood$latents)$rank
  most <- min(most, n / 3, if (is_alone(model$spec$scales)) 200 else max(n / 8, 200))
  basis <- revise(approx_basis(), most = most, barred = NULL)
  why <- "Chosen because each term is smooth and has few inputs, so the rows are summed once."
  new_plan(basis, "grid", holds_points = TRUE, why = why, fallback = other)
}

may_suit_grid <- function(model) {
  layout <- if (model_size(model) > tuning$grid_rows && !is_mixed(model)) grid_layout(model$spec)
  if (is.null(layout) || !max(layout$dimensions) %in% 1:2 || has_many_levels(model, 300L)) {
    return(FALSE)
  }
  if (with_workers(model$rows$source) && !model$spec$likelihood$conjugate) {
    return(FALSE)
  }
  !is_surely_series(model) && !has_feature(model, c("seasons", "series"))
}

plan_without_grid <- function(approx, model, control) {
  effort <- approx$effort / model$spec$likelihood$latents
  sizes <- auto_sizes(effort)
  n <- row_count(model)
  if (with_workers(model$rows$source)) {
    why <- "Chosen because its sums add over workers, and it predicts without the rows."
    return(new_plan(sharing_approx(sizes, n), why = why))
  }
  merged <- mergeable_rows(model)
  if (is_mixed(model) && max(merged %||% n) > tuning$mixed_rows) {
    why <- "Chosen because the model has only groups, for which it is exact."
    return(new_plan(approx_effects(0L, 0), merged = merged, holds_points = TRUE, why = why))
  }
  if (!are_few(max(merged %||% n), sizes, control)) {
    return(new_plan(approx, "sample", merged, holds_points = TRUE, effort = effort))
  }
  few <- if (are_few(n, sizes, control)) "rows" else "distinct rows"
  why <- paste("Chosen because the", few, "are few.")
  new_plan(approx_exact(), merged = merged, holds_points = TRUE, why = why)
}

#' @export
choose_approx.approx_auto <- function(approx, model, control) {
  sizes <- auto_sizes(approx$effort)
  if (!model$spec$likelihood$conjugate) {
    return(choose_for_family(model, control, sizes))
  }
  choice <- choose_predictor(model, control, sizes)
  if (inherits(choice$approx, "approx_exact")) model <- with_regions(model, control)
  estimated <- !is.null(model$placement$regions)
  note <- if (estimated) "Standard errors are estimated, to within about 2%."
  c(choice, list(model = model, note = note))
}

# Finding the pseudo-responses takes many solves. The approximation that predicts best may be too
# slow for that, so a cheaper one finds them.
choose_for_family <- function(model, control, sizes) {
  likelihood <- model$spec$likelihood
  finder <- pseudo_finder(model, sizes, control)
  found <- solve_model(place_approx(finder, model, control), control, finer = 1)
  latent <- found$latent
  model$rows$marginals <- found$restart
  sharpest <- which.max(colMeans(latent$precision)[seq_len(likelihood$latents)])
  # A pseudo-response's noise can dwarf the latent variance, so the allowed loss is scaled down to
  # be relative to the latent variance. A family's predicted means need latent variances, for which
  # the exact GP is factored at every call, so the exact GP is allowed half as many rows.
  leverage <- mean(latent$precision[, sharpest] * latent$variance[, sharpest])
  share <- clamp(2 * leverage, tuning$least_leverage, 1)
  sizes <- revise(sizes, loss = sizes$loss * share, exact = sizes$exact %/% 2L)
  choice <- choose_predictor(latent_model(model, latent, sharpest), control, sizes)
  cheap <- choice$approx$adds_up && choice$approx$m * likelihood$latents <= sizes$inducing
  if (!cheap && !inherits(choice$approx, c("approx_groups", "approx_markov"))) {
    model$rows$settled <- list(latent = latent, value = -found$log_lik)
    choice$note <- paste0("The pseudo-responses and the bound are from ", format(finder), ".")
  }
  c(choice, list(model = model))
}

#' @export
needs_noise.approx_auto <- function(approx, source) with_workers(source)

#' @export
plan_approx.approx_basis <- function(approx, model, control) {
  check_cost(approx, model, control)
  why <- if (has_many_levels(model, approx$most / 4) && !with_workers(model$rows$source)) {
    "The groups have too many levels for a grid."
  } else if (expects_cycle(model)) {
    "A grid would not carry a cycle beyond the data."
  }
  if (is.null(why)) {
    return(new_plan(approx, "grid", holds_points = TRUE))
  }
  plan <- plan_without_grid(approx_auto(), model, control)
  revise(plan, why = paste(why, plan$why))
}

has_many_levels <- function(model, most) {
  any(vapply(grouping_columns(model), function(column) max(model$rows$x[, column]), 0) > most)
}

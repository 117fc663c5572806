# `family = "auto"`: a trial of each suitable family, scored by leave-one-out density.

#' The chosen `family`, and a sentence on `why`
#' @noRd
find_family <- function(request, frame) {
  if (inherits(request$start, "sparse_gp")) { # its values mean nothing to another family
    earlier <- likelihood_of(open_fit(request$start))
    return(list(family = earlier[["asked"]]))
  }
  if (is_labelled(response_type(frame$blueprint))) {
    return(list())
  }
  check_auto_family(request, frame)
  candidates <- Filter(function(family) can_fit(family, request, frame), family_candidates(frame))
  if (length(candidates) == 1L) {
    return(list(family = candidates[[1L]], why = paste0(
      "The family is ", candidates[[1L]]$label, ", the only one that suits the response."
    )))
  }
  trial <- trial_request(request, frame)
  searched <- is.null(request$kernel) || has_auto(request$kernel)
  scores <- if (searched && holds_series(frame)) {
    latest <- utils::tail(order(frame$x[, 1L]), trial_rows)
    trial$kernel <- kernel_auto()
    trial_scores(candidates, trial, trial_frame(frame, rows = sort(latest)), new.env())
  } else {
    race_families(candidates, trial, frame)
  }
  if (is.null(scores)) {
    return(list(why = "The family is normal, because there are too few rows to compare others."))
  }
  verdict <- judge_families(scores)
  labels <- vapply(candidates, `[[`, "", "label")
  list(family = candidates[[match(verdict$label, labels)]], why = verdict$why)
}

check_auto_family <- function(request, frame) {
  given <- c(
    weights = !is.null(frame$weights), noise_sd = !is.null(request$noise_sd),
    `a matrix response` = is.matrix(frame$y)
  )
  if (any(given)) {
    abort(
      "unsupported", "`family = \"auto\"` cannot go with ", enumerate(names(which(given)), ""),
      ", whose meaning depends on the family. Name a family."
    )
  }
}

#' The families that suit a frame's response, the simplest first
#' @noRd
family_candidates <- function(frame) {
  y <- unmarked(frame$y)
  normal <- list(normal_likelihood())
  if (is_censored(frame$blueprint)) {
    return(c(normal, list(family_lognormal(), family_weibull())))
  }
  if (all(y %in% 0:1)) {
    return(list(binomial_family("logit")))
  }
  counts <- if (is_whole(y)) list(poisson_family(), family_negbin())
  # On most series a square root forecasts best, so it counts as the simplest.
  if (holds_series(frame) && all(y > 0) && (is.null(counts) || stats::median(y) > 20)) {
    return(c(list(family_boxcox(1 / 2)), normal, list(family_lognormal())))
  }
  amounts <- list(family_lognormal(), gamma_family())
  zeros <- if (any(y == 0)) {
    # Whole numbers that are mostly large may be rounded amounts.
    large <- is.null(counts) || isTRUE(stats::median(y[y > 0]) > 20)
    c(
      if (large) c(list(family_tweedie()), lapply(amounts, family_hurdle)),
      lapply(counts, family_inflated), lapply(counts[2L], family_hurdle)
    )
  }
  others <- list(family_beta(), family_student(), family_boxcox())
  c(counts[1L], normal, amounts, counts[2L], others, zeros)
}

holds_series <- function(frame) {
  ncol(frame$x) > 0L && is_series(frame_columns(frame$blueprint), frame$x)
}

can_fit <- function(family, request, frame) {
  tryCatch(leangp_error = function(error) FALSE, {
    likelihood <- choose_likelihood(family, frame)
    observe_rows(likelihood, frame, frame$blueprint)
    with_noise(likelihood, frame, NULL, !is.null(request$noise_frame))
    if (likelihood$zeros != "none") check_two_parts(likelihood, request, frame)
    TRUE
  })
}

#' Try all the families on a few rows, and those that are not far behind on more
#' @return As `trial_scores()`, for the last round.
#' @noRd
race_families <- function(candidates, request, frame) {
  starts <- new.env()
  if (ncol(frame$x) > 0L && nrow(frame$x) > 2L * screened_rows) {
    scores <- trial_scores(candidates, request, trial_frame(frame, screened_rows), starts)
    if (!is.null(scores)) {
      gaps <- score_gaps(scores)
      lost <- names(which(gaps$behind > clamp(2 * gaps$error, 4, 12)))
      if (length(lost) == length(candidates) - 1L) {
        return(scores)
      }
      candidates <- Filter(function(family) !family$label %in% lost, candidates)
    }
  }
  trial_scores(candidates, request, trial_frame(frame), starts)
}

screened_rows <- 300L

#' Whether a series' trial under a log link has a season, and forecasts that can be relied on
#'
#' A forecast's variance grows with its horizon, and under a log link the mean grows with that.
#' @noRd
suits_logs <- function(fit) {
  if (!has_feature(fit$model, "seasons")) {
    return(FALSE)
  }
  data <- training_data(fit)
  x <- data$x
  ahead <- derive_inputs(fit$blueprint$derived, matrix(max(x[, 1L]) + diff(range(x[, 1L])) / 5))
  rows <- list(x = ahead, h = data$h[nrow(x), , drop = FALSE])
  sqrt(predict_encoded(fit, rows, "variance")$variance) < tuning$series[["log_sd"]]
}

#' A matrix of each row's leave-one-out log density, with a column for each family that could be
#' fitted
#' @param starts Environment: the values that trials have reached, by family and by link.
#' @noRd
trial_scores <- function(candidates, request, frame, starts) {
  scores <- list()
  for (family in candidates) {
    start <- starts[[family$label]] %||% starts[[family$link]]
    asked <- revise(request, family = family, start = start)
    if (!is.null(start)) asked$control$max_iter <- 8L
    fit <- tryCatch(quietly(fit_request(asked, frame)), leangp_error = function(error) NULL)
    logged <- family$label == "log-normal" && has_auto(request$kernel)
    if (!is.null(fit) && (!logged || suits_logs(fit))) {
      starts[[family$label]] <- as_start(fit)
      # A Poisson's kernel may have absorbed overdispersion, and so be a bad start for the others.
      if (!has_fixed_spread(likelihood_of(fit))) starts[[family$link]] <- as_start(fit)
      scores[[family$label]] <- left_out_chances(fit, frame$y)
    }
  }
  scores <- do.call(cbind, scores)
  known <- if (!is.null(scores)) stats::complete.cases(scores)
  if (sum(known) > 2L) pmax(scores[known, , drop = FALSE], -1e4)
}

#' Which family is `best`, how far each one's total is `behind`, and the standard `error` of that
#' @noRd
score_gaps <- function(scores) {
  totals <- colSums(scores)
  best <- which.max(totals)
  error <- apply(scores - scores[, best], 2L, stats::sd) * sqrt(nrow(scores))
  list(best = best, behind = totals[[best]] - totals, error = error)
}

#' Each row's log chance of being recorded as it was
#'
#' To be comparable with a probability, a density is integrated over the data's resolution.
#' @noRd
left_out_chances <- function(fit, y) {
  likelihood <- likelihood_of(fit)
  latent <- leave_out_latent(fit)
  found <- left_out_density(fit, latent)
  if (likelihood$discrete || is_marked(y)) {
    return(found)
  }
  if (!is_whole(y)) {
    gap <- min(diff(sort(unique(y))), max(abs(y)))
    return(found + log(gap) * !(has_atom(likelihood) & y == 0))
  }
  # The density stands for the chance of rounding to a whole number, unless that chance is large.
  rounded <- where_known(latent, usable = y != 0 | !has_atom(likelihood), function(latent, known) {
    up_to <- function(y) predictive_cdf(likelihood, y, latent)
    if (any(known)) up_to(y[known] + 0.5) - up_to(y[known] - 0.5) else numeric()
  })
  replace(found, which(rounded > 0.01), log(rounded[which(rounded > 0.01)]))
}

#' The `label` of the simplest family whose score is close to the best, and a sentence on `why`
#'
#' Close means within one standard error of the difference in total score, clamped to between 2 and
#' 8. The cap is needed because a few outliers make that error as large as the difference.
#' @noRd
judge_families <- function(scores) {
  gaps <- score_gaps(scores)
  best <- gaps$best
  chosen <- which(gaps$behind <= clamp(gaps$error, 2, 8))[[1L]]
  labels <- colnames(scores)
  behind <- sort(gaps$behind[-best])
  rest <- paste(names(behind), "by", vapply(round(behind, 1L), format_figure, ""), collapse = ", ")
  list(label = labels[[chosen]], why = paste0(
    "The family is ", labels[[chosen]],
    if (chosen != best) paste0(", which is preferred in a near tie with ", labels[[best]]),
    ". On ", format_count(nrow(scores)), " rows, ", labels[[best]],
    " has the best leave-one-out log density",
    if (length(behind) > 0L) paste0(", and beats ", rest), "."
  ))
}

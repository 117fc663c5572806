# Tests between two fits, where each trend of one contains the same trend of the other. A fit has a
# trend for each of its latent functions.

#' Test each fit against another
#' @param against Integer: the fit that each is compared with, or `NA`.
#' @param test String from `check_test()`.
#' @return A list: each fit's `log_lik` and p-value `chance`, and `notes` for the table's heading.
#' @noRd
test_fits <- function(fits, against, test) {
  own <- vapply(fits, logLik, 0)
  tested <- if (test != "none") which(!is.na(against))
  pairs <- lapply(tested, function(k) nest_fits(fits, c(k, against[[k]]), test))
  greatest <- if (test == "Chisq" && length(tested) > 0L) greatest_log_liks(fits, pairs) else own
  chance <- rep(NA_real_, length(fits))
  notes <- if (any(greatest > own + 1e-6, na.rm = TRUE)) {
    "logLik and AIC are at the maximum of each likelihood, with no prior or REML."
  }
  if (test == "F" && length(tested) > 0L) notes <- "The tests are Wald's, in the larger fit."
  for (pair in pairs) {
    gain <- greatest[pair$larger] - greatest[pair$smaller]
    both <- fits[c(pair$smaller, pair$larger)]
    if (likelihood_of(both[[2L]])$quasi) gain <- quasi_gain(both)
    why <- pair[["why"]] %||% if (is.na(gain)) "a likelihood cannot be maximised. Use test = \"F\""
    if (!is.null(why)) {
      notes <- c(notes, paste0("No p-value for ", names(fits)[[pair$row]], ": ", why, "."))
    } else if (test == "Chisq") {
      chance[[pair$row]] <- stats::pchisq(2 * gain, nrow(pair$contrasts), lower.tail = FALSE)
    } else {
      chance[[pair$row]] <- wald_chance(fits[[pair$larger]], pair$contrasts)
    }
  }
  list(log_lik = ifelse(is.na(greatest), own, greatest), chance = chance, notes = notes)
}

# As in glm(), the change in deviance is divided by the larger fit's dispersion.
quasi_gain <- function(fits) -diff(vapply(fits, deviance, 0)) / 2 / sigma(fits[[2L]])^2

# A model can do as well as any that it contains, even if its optimiser stopped short of that.
greatest_log_liks <- function(fits, pairs) {
  greatest <- vapply(fits, greatest_log_lik, 0)
  nested <- Filter(function(pair) is.null(pair[["why"]]), pairs)
  for (pair in nested[order(vapply(nested, function(pair) fits[[pair$larger]]$df, 0))]) {
    if (isTRUE(greatest[[pair$larger]] < greatest[[pair$smaller]])) {
      greatest[[pair$larger]] <- greatest[[pair$smaller]]
    }
  }
  greatest
}

#' As `trend_estimates()`, for the trends of all of a fit's latent functions
#' @noRd
joint_estimates <- function(fit) {
  slopes <- covariance_slopes(fit, function(one) joint_trend(one)$covariance)
  c(slopes, joint_trend(fit)["estimate"])
}

wald_chance <- function(fit, contrasts) {
  estimates <- joint_estimates(fit)
  found <- wald_test(contrasts, estimates)
  stats::pf(found[[3L]], found[[1L]], found[[2L]], lower.tail = FALSE)
}

#' How one of two fits is nested in the other
#' @param both Integer: their positions among `fits`. The first is the `row` that shows the test.
#' @return A list of the `row`; the positions of the `smaller` and the `larger`; and either the
#'   `contrasts` of the larger's `joint_trend()` that the smaller holds at zero, or `why` not.
#' @noRd
nest_fits <- function(fits, both, test) {
  parts <- lapply(fits[both], function(fit) joint_trend(fit)$part)
  by_size <- order(lengths(parts))
  pair <- list(row = both[[1L]], smaller = both[[by_size[[1L]]]], larger = both[[by_size[[2L]]]])
  smaller <- fits[[pair$smaller]]
  larger <- fits[[pair$larger]]
  alike <- isTRUE(all.equal(beyond_trends(smaller), beyond_trends(larger)))
  contrasts <- if (alike) lacking_contrasts(smaller, larger, parts[[by_size[[2L]]]])
  why <- if (!alike) {
    "the fits differ in more than their trends"
  } else if (is.null(contrasts)) {
    "neither trend contains the other"
  } else if (nrow(contrasts) == 0L) {
    "the trends are the same"
  } else if (test == "Chisq" && objective_kind(smaller) != objective_kind(larger)) {
    "the fits use different approximations"
  } else if (test == "Chisq" && abs(larger$df - smaller$df - nrow(contrasts)) > 1e-6) {
    "the fits estimate different parameters beside their trends"
  }
  c(pair, list(contrasts = contrasts, why = why))
}

#' Each of a fit's latent functions, with its `data`
#' @noRd
latent_parts <- function(fit) {
  c(list(main = revise(fit, data = training_data(fit))), side_fits(fit))
}

#' What two fits must share for a test. A side that is only a trend adds nothing.
#' @noRd
beyond_trends <- function(fit) {
  parts <- latent_parts(fit)
  curved <- Filter(function(part) length(part$blueprint$inputs) > 0L, parts)
  kernels <- lapply(curved, function(part) {
    list(part$blueprint$inputs, part$blueprint$specials, format(part$model$spec$kernel$source))
  })
  offsets <- lapply(parts, function(part) part$data$offset)
  likelihood <- likelihood_of(fit)
  list(
    kernels, Filter(length, offsets), parts$main$data$weights, likelihood[c("label", "link")],
    power_of(likelihood)
  )
}

#' The combinations of the larger fit's coefficients that the smaller holds at zero
#' @param part Character from the larger's `joint_trend()`.
#' @return A matrix with a row for each, or `NULL` if the trends are not nested.
#' @noRd
lacking_contrasts <- function(smaller, larger, part) {
  designs <- lapply(list(smaller, larger), function(fit) {
    lapply(latent_parts(fit), function(one) one$data$h)
  })
  blocks <- Map(lacking_directions, designs[[1L]][names(designs[[2L]])], designs[[2L]])
  names(blocks) <- names(designs[[2L]])
  if (!all(names(designs[[1L]]) %in% names(blocks)) || any(vapply(blocks, is.null, NA))) {
    return(NULL)
  }
  do.call(rbind, Map(function(block, name) {
    # Each class of a multinomial has its own coefficients for the same columns.
    block <- diag(sum(part == name) / max(ncol(block), 1L)) %x% block
    block %*% diag(length(part))[part == name, , drop = FALSE]
  }, blocks, names(blocks)))
}

#' The same for one latent function
#' @param smaller,larger Its design matrices. Without the first, the function is a constant.
#' @noRd
lacking_directions <- function(smaller, larger) {
  smaller <- smaller %||% matrix(1, nrow(larger))
  if (nrow(smaller) != nrow(larger) || ncol(smaller) > ncol(larger)) {
    return(NULL)
  }
  if (ncol(smaller) == 0L) {
    return(diag(ncol(larger)))
  }
  whole <- qr(larger, tol = 0)
  # Both bases are orthonormal, so the singular values are cosines.
  overlap <- svd(crossprod(qr.Q(whole), qr.Q(qr(smaller, tol = 0))), nu = ncol(larger))
  if (all(overlap$d > 1 - 1e-6)) {
    crossprod(overlap$u[, -seq_len(ncol(smaller)), drop = FALSE], qr.R(whole))
  }
}

# A grid or a Kalman filter that sizes itself has all but the exact likelihood.
objective_kind <- function(fit) {
  approx <- fit$approx
  sized <- switch(approx$name, basis = is.null(approx$per_term), markov = approx$loss > 0, FALSE)
  format(if (sized) approx_exact() else approx)
}

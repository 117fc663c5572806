#' Gather what each latent value's normal fit gives
#' @param work Function of such a fit, which returns a list of vectors.
#' @return That list, of matrices with a column for each class if there are several latent values.
#' @noRd
over_latent_fits <- function(fit, work) {
  found <- lapply(latent_fits(fit), work)
  if (length(found) == 1L) {
    return(found[[1L]])
  }
  lapply(do.call(Map, c(list(cbind), found)), `colnames<-`, fit$model$family$levels)
}

link_moments <- function(fit, newdata, want = "variance", ...) {
  over_latent_fits(fit, function(one) predict_latent(one, newdata, want, ...))
}

#' Apply a function to the rows that have latent values, and give the others `NA`
#' @param work Function of those rows' `latent` values and their logical index.
#' @param usable Logical: which rows have all else that it needs.
#' @noRd
where_known <- function(latent, work, usable = TRUE) {
  known <- stats::complete.cases(latent$mean, latent$variance) & usable
  found <- work(latent_rows(latent, known), known)
  if (is.list(found)) lapply(found, fill_rows, known) else fill_rows(found, known)
}

#' The posterior `mean` and `sd` of the expected response
#' @noRd
expected_response <- function(family, latent) {
  found <- where_known(latent, function(latent, known) {
    response_moments(family, latent$mean, latent$variance)
  })
  if (has_classes(family)) lapply(found, `colnames<-`, family$levels) else found
}

#' Each class's probability, as a matrix, from the expected response
#' @noRd
class_shares <- function(family, expected) {
  if (has_classes(family)) expected else cbind(1 - expected, expected, deparse.level = 0L)
}

likeliest_class <- function(fit, expected) {
  family <- fit$model$family
  family$levels <- family$levels %||% zero_one_levels(fit$blueprint)
  decode_response(family, max.col(class_shares(family, expected), "first") - 1, fit$blueprint)
}

zero_one_levels <- function(blueprint) {
  if (blueprint$types[[blueprint$response]]$kind == "logical") c("FALSE", "TRUE") else c("0", "1")
}

is_classifier <- function(family) has_classes(family) || inherits(family, "family_binomial")

#' The weights that shape new responses, as opposed to those that only repeat a row
#' @noRd
response_weights <- function(family, weights, n) {
  rep_len(if (family$counts_rows) 1 else weights %||% 1, n)
}

#' `predict()` for a fit with a family, whose arguments have been checked
#' @noRd
predict_family <- function(fit, newdata, type, se, interval, level, joint, weights, ...) {
  family <- fit$model$family
  check_prediction(family, type, se, interval, joint)
  plain <- type == "link" || family$link == "identity"
  want <- if (joint) {
    "covariance"
  } else {
    if (plain && !se && interval == "none") "mean" else "variance"
  }
  latent <- link_moments(fit, newdata, want, ...)
  found <- if (plain) {
    list(mean = latent$mean, sd = if (se) sqrt(latent$variance))
  } else {
    expected_response(family, latent)
  }
  if (type == "class") {
    return(likeliest_class(fit, found$mean))
  }
  value <- found$mean
  if (interval != "none") {
    weights <- if (interval == "prediction") new_weights(fit, newdata, weights, length(value))
    ends <- lapply(c(lwr = 1 - level, upr = 1 + level) / 2, function(level) {
      fitted_quantile(family, level, latent, weights, type)
    })
    value <- cbind(fit = value, lwr = ends$lwr, upr = ends$upr)
  }
  extras <- c(if (se) list(se.fit = found$sd), if (joint) list(cov.fit = latent$covariance))
  if (is.null(extras)) value else c(list(fit = value), extras)
}

#' A quantile for each row: of a new response with these `weights`, or without them of its mean
#' @noRd
fitted_quantile <- function(family, level, latent, weights, type = "response") {
  if (!is.null(weights)) weights <- response_weights(family, weights, length(latent$mean))
  where_known(latent, usable = !is.na(weights %||% 1), function(latent, known) {
    if (!any(known)) {
      return(numeric())
    }
    if (!is.null(weights)) {
      return(predictive_quantile(family, level, weights[known], latent))
    }
    link <- latent$mean + sqrt(latent$variance) * stats::qnorm(level)
    if (type == "link") link else inverse_link(family, link)
  })
}

check_prediction <- function(family, type, se, interval, joint) {
  refuse <- function(bad, ...) if (bad) abort("unsupported", ...)
  banded <- interval != "none"
  refuse(type == "class" && !is_classifier(family), "The ", family$label, " family has no classes.")
  refuse(
    type == "class" && any(se, banded, joint),
    "A class has no standard error or interval. Ask for `type = \"response\"`."
  )
  refuse(
    type == "link" && interval == "prediction",
    "A new observation has no link scale. Ask for `type = \"response\"`."
  )
  refuse(
    family$latents > 1L && any(banded, joint),
    "A multinomial fit has no interval or joint covariance. Use `se.fit` or `simulate()`."
  )
  refuse(
    has_classes(family) && type == "response" && banded,
    "Class probabilities have `se.fit`. For an interval, ask for `type = \"link\"`."
  )
  refuse(
    joint && type == "response" && family$link != "identity",
    "The joint covariance is on the link scale. Ask for `type = \"link\"`, or use `simulate()`."
  )
}

#' Prepare draws from a fit with a family
#' @return A function of the number of draws, which gives a list with a column for each.
#' @noRd
family_sampler <- function(fit, newdata, noise, weights, ...) {
  family <- fit$model$family
  samplers <- lapply(latent_fits(fit), latent_sampler, newdata, ...)
  n <- samplers[[1L]]$n
  weights <- response_weights(family, new_weights(fit, newdata, weights, n), n)
  respond <- function(link) {
    drawn <- list(mean = link, variance = link)
    y <- where_known(drawn, usable = !is.na(weights), function(at, known) {
      if (!any(known)) {
        return(numeric())
      }
      response_given(family, at$mean, weights[known])$quantile(stats::runif(sum(known)))
    })
    type <- fit$blueprint$types[[fit$blueprint$response]]
    if (type$kind != "matrix") {
      return(decode_response(family, y, fit$blueprint))
    }
    `colnames<-`(round(cbind(y, 1 - y) * round(weights)), type$labels)
  }
  function(nsim) {
    draws <- lapply(samplers, function(sampler) sampler$draw(nsim))
    lapply(seq_len(nsim), function(k) {
      link <- do.call(cbind, lapply(draws, function(one) one[, k]))
      link <- if (ncol(link) == 1L) link[, 1L] else `colnames<-`(link, family$levels)
      if (noise) respond(link) else link
    })
  }
}

#' Each term's share of the latent mean, centred over the training rows
#'
#' @param se Logical: whether to find standard errors too.
#' @param only Character or `NULL`: the labels of the terms that are wanted.
#' @return A matrix with a column for each term and the attribute `constant`, or a list of that as
#'   `fit` and the like `se.fit`.
#' @noRd
predict_terms <- function(fit, newdata, se, only = NULL) {
  stack_latent_fits(check_fit(fit), function(one) latent_terms(one, newdata, se, only))
}

latent_terms <- function(fit, newdata, se, only) {
  training <- training_data(fit)
  rows <- asked_rows(fit, newdata)
  complete <- rows$complete
  gated <- gated_fit(before_moves(fit))
  terms <- c(kernel_views(gated), trend_views(fit, length(gated$labels)))
  if (!is.null(only)) terms <- terms[only]
  offset <- !is.null(training$offset) && is.null(only)
  if (length(terms) == 0L && !offset) abort("unsupported", "This fit is a constant, with no terms.")
  means <- function(rows) {
    values <- lapply(terms, function(view) predict_view(gated$fit, view(rows), "mean")$mean)
    do.call(cbind, c(values, offset = if (offset) list(rows$offset %||% numeric())))
  }
  # With `only`, as for a plot, a sample of rows gives the centre accurately enough.
  some <- if (is.null(only)) TRUE else spaced_rows(nrow(training$x), 1000L)
  usual <- means(take_data(training, some))
  same <- is.null(only) && identical(rows[c("x", "h")], training[c("x", "h")])
  values <- (if (same) usual else means(rows)) - rep(colMeans(usual), each = nrow(rows$x))
  coefficients <- trend_coefficients(fit)
  names <- fit$blueprint$trend_names[fit$blueprint$trend_kept]
  intercept <- sum(coefficients[names == "(Intercept)"])
  found <- structure(fill_rows(values, complete), constant = sum(colMeans(usual)) + intercept)
  if (!se) {
    return(found)
  }
  errors <- 0 * values
  for (k in seq_along(terms)) errors[, k] <- centred_errors(gated$fit, terms[[k]], rows, training)
  moves <- summary_moves(fit, function(moved) c(latent_terms(moved, newdata, FALSE, only)))
  list(fit = found, se.fit = sqrt(fill_rows(errors, complete)^2 + moved_variance(moves)))
}

#' Keep some columns of what `predict_terms()` returns
#' @param terms Labels or numbers, or `NULL` for all.
#' @noRd
chosen_terms <- function(found, terms) {
  if (is.null(terms)) {
    return(found)
  }
  if (is.list(found)) {
    return(lapply(found, chosen_terms, terms))
  }
  known <- if (is.numeric(terms)) seq_len(ncol(found)) else colnames(found)
  if (!all(terms %in% known)) reject("terms", paste("among", enumerate(colnames(found))), terms)
  if (!is.numeric(terms)) terms <- as.character(terms)
  chosen <- if (is.matrix(found)) found[, terms, drop = FALSE] else found[, terms, , drop = FALSE]
  structure(chosen, constant = attr(found, "constant"))
}

#' A fit in which each term of the kernel is multiplied by a further column, its gate
#'
#' The gates are 1 for training rows and inducing points, which changes nothing. A new point with
#' one gate open is that term alone, so every approximation predicts terms as it predicts anything.
#' @return A list of that `fit` and the terms' `labels`.
#' @noRd
gated_fit <- function(fit) {
  width <- length(fit$scales$inputs)
  bare <- paste(fit$blueprint$inputs[fit$blueprint$bare], collapse = " + ")
  labels <- named <- character()
  gate <- function(node) {
    label <- node[["shown"]]
    if (is.null(label) && node$type == "sum") {
      return(replace(node, "parts", list(lapply(node$parts, gate))))
    }
    if (!is.null(label) && !isTRUE(node[["joins"]])) {
      named <<- make.unique(c(named, label))
      label <- named[[length(named)]]
    }
    label <- label %||% bare
    first <- kernel_terms(node)[[1L]]
    apart <- first$type == "random" && !is.null(node[["shown"]])
    own <- if (apart) first$labels else label
    labels <<- union(labels, own)
    gates <- width + match(own, labels)
    if (!apart) {
      return(gated_term(node, gates))
    }
    map_terms(node, function(term) { # correlated effects are separate terms to the user
      if (term$type == "random") term$constants[c(FALSE, FALSE, TRUE)] <- gates
      term
    })
  }
  if (!lacks_kernel(fit$scales)) fit$model$spec$kernel <- gate(fit$model$spec$kernel)
  ones <- function(x) matrix(1, nrow(x), length(labels))
  list(fit = with_more_inputs(fit, labels, ones), labels = labels)
}

gated_term <- function(node, column) {
  if (node$type == "sum") {
    return(replace(node, "parts", list(lapply(node$parts, gated_term, column))))
  }
  gate <- list(
    type = "linear", columns = column, categorical = FALSE, values = 1, constants = 0, gate = TRUE
  )
  list(type = "product", parts = list(node, gate))
}

#' A fit whose rows and inducing points have further columns, which distances ignore
#' @param make Function of a matrix of points, which returns their new columns.
#' @noRd
with_more_inputs <- function(fit, labels, make) {
  widen <- function(x) cbind(x, make(x))
  fit$data <- training_data(fit)
  fit$data$x <- widen(fit$data$x)
  fit$model$placement$inducing <- widen(fit$model$placement$inducing)
  fit$scales$inputs <- c(fit$scales$inputs, labels)
  metric <- fit$model$placement$metric
  ignored <- list(numeric(length(labels)), logical(length(labels)))
  if (!is.null(metric)) fit$model$placement$metric <- Map(c, metric, ignored)
  fit
}

# A view turns rows into the points at which the prediction is one term.
kernel_views <- function(gated) {
  lapply(stats::setNames(nm = gated$labels), function(label) {
    function(rows) list(x = with_gates(rows$x, gated$labels == label), h = 0 * rows$h)
  })
}

trend_views <- function(fit, gates) {
  labels <- trend_owners(fit$blueprint)
  lapply(stats::setNames(nm = setdiff(labels, "(Intercept)")), function(label) {
    function(rows) {
      h <- rows$h * rep(labels == label, each = nrow(rows$h))
      list(x = with_gates(rows$x, logical(gates)), h = h)
    }
  })
}

with_gates <- function(x, open) cbind(x, matrix(rep(open, each = nrow(x)), nrow(x), length(open)))

# trend_columns() would centre the columns, as if the intercept's were always 1.
predict_view <- function(fit, points, want) {
  h <- unname(points$h %*% trend_to_user(fit$trend))
  found <- predict_approx(fit$approx, fit, points$x, h, want)
  found$mean <- found$mean + drop(h %*% fit$trend$removed)
  calibrated(found, fit)
}

# The sd of a term's difference from its average, taking the average over a few hundred rows.
centred_errors <- function(fit, view, rows, training) {
  some <- function(rows, chosen) view(lapply(rows[c("x", "h")], take_rows, chosen))
  usual <- some(training, spaced_rows(nrow(training$x), 500L))
  own <- seq_len(nrow(usual$x))
  in_chunks(nrow(rows$x), 1000L, function(chunk) {
    joint <- predict_view(fit, Map(rbind, usual, some(rows, chunk)), "covariance")$covariance
    across <- rowMeans(joint[-own, own, drop = FALSE])
    sqrt(pmax(diag(joint)[-own] - 2 * across + mean(joint[own, own]), 0))
  })
}

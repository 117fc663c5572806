#' The prior covariance between rows
#'
#' Gives the covariance of the latent function between each row of `a` and each row of `b`, before
#' any response is seen. The covariance excludes the noise and the trend, and comes from the exact
#' kernel, whatever the fit's approximation.
#'
#' If `x` is a fit, its estimated hyperparameters and all the terms of its formula are used. With
#' several responses, the matrix has all the rows for the first response, then all those for the
#' second, and so on.
#'
#' If `x` is a kernel, it uses every column of `a`, unless its `inputs` say otherwise. You must give
#' all its parameters, except that a `signal_sd` is 1 if left out. With no training rows to centre
#' it, [kernel_linear()] is centred at zero.
#'
#' @param x A fit from [sparse_gp()], or a [kernel][kernels].
#' @param a,b Data frames or matrices of rows.
#' @return A matrix with a row for each row of `a`, and a column for each row of `b`. A row with a
#'   missing predictor gives `NA`.
#' @examples
#' kernel_matrix(kernel_se(lengthscale = 2, signal_sd = 3), data.frame(x = 1:3))
#' fit <- sparse_gp(dist ~ speed, cars)
#' kernel_matrix(fit, cars[1:2, ], cars[48:50, ])
#' @export
kernel_matrix <- function(x, a, b = a) {
  if (inherits(x, "gp_kernel")) {
    return(given_kernel_matrix(x, a, b))
  }
  if (!inherits(x, "sparse_gp")) reject("x", "a fit from `sparse_gp()`, or a kernel", x)
  if (inherits(x, "sparse_gp_responses")) {
    fit <- long_fit(x)
    tables <- lapply(list(a, b), function(rows) long_table(fit, rows))
    units <- lapply(tables, function(table) c(widen(fit, rep(1, nrow(table)))))
    return(kernel_matrix(fit, tables[[1L]], tables[[2L]]) * outer(units[[1L]], units[[2L]]))
  }
  fit <- open_fit(x)
  if (lacks_kernel(fit$scales)) abort("unsupported", "This fit has a trend and no kernel.")
  labels <- fit$blueprint$input_terms
  blueprint <- with_seen_levels(with_seen_levels(fit$blueprint, a, labels, "a"), b, labels, "b")
  covariance_between(fit$model$spec$kernel, blueprint, a, b, threads_of(fit))
}

given_kernel_matrix <- function(kernel, a, b) {
  if (has_auto(kernel)) abort("kernel", "`kernel_auto()` has no values until it is fitted.")
  as_table <- function(rows, name) {
    columns <- if (is_one_column(rows)) list(x = rows) else table_columns(rows, name)
    as_frame(columns, NROW(columns[[1L]]))
  }
  a <- as_table(a, "a")
  named <- lapply(kernel_terms(kernel), `[[`, "inputs")
  if (all(lengths(named) > 0L) && all(unlist(named) %in% names(a))) a <- a[unique(unlist(named))]
  b <- as_frame(named_columns(as_table(b, "b"), names(a), FALSE, "b"), NROW(b))
  both <- rbind(a, b)
  frame <- quietly(frame_from_xy(both, numeric(nrow(both)), ~0, NULL, NULL, stats::na.omit,
    listed = unlist(lapply(Filter(is_labels, both), as.character))
  ))
  frame <- with_tables(frame, kernel)
  scales <- data_scales(new_rows(frame$x, cbind(frame$y)), frame$blueprint, 0)
  scales$centre[] <- 0
  bound <- bind_kernel(kernel, scales, function(kernel, scales) kernel)
  table <- bound$parameters
  absent <- !table$given & table$role != "signal"
  if (any(absent)) {
    abort("kernel", "The kernel has no value for ", enumerate(table$name[absent]), ". Give one.")
  }
  filled <- fill_kernel(bound$kernel, replace(table$value, !table$given, 1))
  check_custom(filled, frame$x)
  covariance_between(filled, frame$blueprint, a, b, thread_count())
}

covariance_between <- function(kernel, blueprint, a, b, threads) {
  a <- encode_inputs(blueprint, a, "a")
  b <- encode_inputs(blueprint, b, "b")
  what <- paste("A matrix of", format_count(nrow(a$x)), "by", format_count(nrow(b$x)))
  check_memory(as.double(nrow(a$x)) * nrow(b$x), what, "fewer rows", gp_control())
  found <- fill_rows(kernel_between(kernel, a$x, b$x, threads), a$complete)
  if (all(b$complete)) found else t(fill_rows(t(found), b$complete))
}

#' @rdname approx_exact
#' @export
approx_subset <- function(m = NULL, rows = "random") {
  if (!is.null(m)) m <- check_count(m)
  if (is.character(rows)) {
    rows <- check_choice(rows, inducing_rules)
  } else {
    valid <- is.numeric(rows) && length(rows) > 0L && !anyDuplicated(rows) &&
      all(is.finite(rows) & rows >= 1 & rows == round(rows))
    if (!valid) reject("rows", "a rule's name or distinct row numbers", rows)
    if (!is.null(m) && m != length(rows)) {
      abort("argument", "`m` is ", m, " but `rows` lists ", length(rows), " rows.")
    }
    m <- length(rows)
  }
  new_approx(
    "subset", "subset of data", "blocks", "blocks",
    m = m, rows = rows, parents = "approx_blocks", on_workers = FALSE, adds_up = FALSE
  )
}

subset_count <- function(approx, n) min(approx[["m"]] %||% 1000L, n)

#' @export
bind_approx.approx_subset <- function(approx, frame) {
  if (is_string(approx$rows)) {
    return(approx)
  }
  if (max(approx$rows) > frame$n_given) {
    abort("argument", "`rows` goes beyond the data's ", format_count(frame$n_given), " rows.")
  }
  approx$bound$rows <- as.integer(stats::na.omit(match(approx$rows, frame$rows)))
  if (length(approx$bound$rows) == 0L) abort("data", "None of the subset's `rows` is complete.")
  approx
}

#' @export
check_cost.approx_subset <- function(approx, model, control) {
  size <- subset_count(approx, row_count(model))
  check_block_memory(size, 1L, 0L, length(model$spec$learn) > 0L, control)
}

#' @export
place_points.approx_subset <- function(approx, model, control) {
  m <- subset_count(approx, row_count(model))
  rows <- approx$bound$rows %||% choose_subset(model, approx$rows, m, control)
  model <- placing(model_rows(model, rows), subset = rows)
  if (length(determined_positions(model$rows$targets)) < ncol(model$rows$targets)) {
    abort("data", "The subset's rows do not determine the trend. Use more, or a simpler trend.")
  }
  model
}

choose_subset <- function(model, rule, m, control) {
  if (rule == "random") {
    return(sort(sample.int(row_count(model), m)))
  }
  if (rule != "kmeans") {
    return(greedy_rows(model, rule, m, control))
  }
  centres <- choose_inducing(model, rule, m, control)
  unique(c(nearest_rows(model$rows$x, kernel_metric(model$spec), centres, 1L, control$threads)))
}

#' @export
place_residual.approx_subset <- function(approx, model, control) as_exact(model)

# Rows outside the subset were never in the fit.
#' @export
leave_out_approx.approx_subset <- function(approx, fit) {
  inside <- NextMethod()
  h <- trend_columns(fit$trend, fit$data$h)
  found <- predict_approx(approx, fit, fit$data$x, h, "variance")
  Map(replace, found, list(fit$model$placement$subset), inside)
}

#' @export
probe_approx.approx_subset <- function(approx, fit) {
  others <- seq_len(nrow(fit$data$x))[-fit$model$placement$subset]
  probe_rows(fit, if (length(others) > 0L) others[spaced_rows(length(others), 100L)] else 1L)
}

#' @export
extend_placement.approx_subset <- function(approx, fit, added) {
  subset <- c(fit$model$placement$subset, fit$n - added + seq_len(added))
  fit$model <- placing(fit$model, subset = subset)
  extend_placement.approx_blocks(approx, fit, added)
}

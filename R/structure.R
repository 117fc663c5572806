#' Refuse sizes that cannot fit in memory, before any work is done
#' @noRd
check_sizes <- function(approx, setup) {
  n <- nrow(setup$model$x)
  m <- inducing_count(approx, n)
  gradient <- length(setup$learn) > 0L
  check_inducing_memory(m, setup$control)
  if (approx$residual == "neighbours") {
    check_neighbour_memory(n, m, min(approx$neighbours, n), gradient, setup$control)
    check_neighbour_memory(0, m, min(approx$predict_neighbours, n), FALSE, setup$control)
  } else if (approx$residual == "blocks") {
    blocks <- approx[["blocks"]]
    size <- if (is.null(blocks)) {
      if (approx$name == "subset") subset_count(approx, n) else n
    } else if (is.null(dim(blocks)) && !is_string(blocks)) {
      max(tabulate(match(blocks, unique(blocks))))
    } else {
      min(approx$block_size %||% ceiling(n / nrow(blocks)), n)
    }
    count <- if (is.null(blocks)) 1L else ceiling(n / size)
    check_block_memory(size, count, m, gradient, setup$control)
  }
}

inducing_count <- function(approx, n) {
  if (is.null(approx[["inducing"]])) {
    return(0L)
  }
  m <- approx[["m"]] %||% min(200L, ceiling(n / 2))
  if (is_string(approx$inducing)) min(m, n) else m
}

subset_count <- function(approx, n) min(approx[["m"]] %||% 1000L, n)

#' Give a model an approximation's rows and inducing points
#' @noRd
place_points <- function(model, approx, setup) {
  model[c("residual", "scheme")] <- approx[c("residual", "scheme")]
  if (approx$name == "subset") {
    rows <- subset_rows(model, approx, setup)
    model <- model_rows(model, rows)
    model$subset <- rows
    if (qr(model_trend(model))$rank < ncol(model$targets) - 1L) {
      abort("data", "The subset's rows do not determine the trend. Use more, or a simpler trend.")
    }
  }
  m <- inducing_count(approx, nrow(model$x))
  if (m > 0L) {
    model$inducing <- setup$resumed_inducing %||% choose_inducing(model, approx$inducing, m, setup)
  }
  if (approx$residual == "neighbours") model$ordering <- sample.int(nrow(model$x))
  model$pool <- setup$pool
  model
}

choose_inducing <- function(model, rule, m, setup) {
  if (!is_string(rule)) {
    return(encode_locations(setup$data$blueprint, rule, "inducing"))
  }
  if (rule == "kmeans") {
    return(kmeans_points(model$x, kernel_metric(model$kernel, setup$scales), m, setup$threads))
  }
  rows <- if (rule == "random") {
    distinct_random_rows(model$x, m)
  } else {
    greedy_rows(model, rule, m, setup)
  }
  points <- model$x[rows, , drop = FALSE]
  if (rule == "entropy") unique(points) else points # noisy copies of a point can each be chosen
}

subset_rows <- function(model, approx, setup) {
  if (is.numeric(approx$rows)) {
    if (max(approx$rows) > setup$data$n_given) {
      abort(
        "argument", "`rows` goes beyond the data's ", format_count(setup$data$n_given), " rows."
      )
    }
    rows <- stats::na.omit(match(approx$rows, setup$data$rows))
    if (length(rows) == 0L) abort("data", "None of the subset's `rows` is complete.")
    return(as.integer(rows))
  }
  m <- subset_count(approx, nrow(model$x))
  if (approx$rows == "random") {
    return(sort(sample.int(nrow(model$x), m)))
  }
  if (approx$rows != "kmeans") {
    return(greedy_rows(model, approx$rows, m, setup))
  }
  metric <- kernel_metric(model$kernel, setup$scales)
  centres <- kmeans_points(model$x, metric, m, setup$threads)
  unique(as.vector(nearest_rows(model$x, metric, centres, 1L, setup$threads)))
}

#' Give a model its blocks or neighbours, by its present length-scales
#' @noRd
place_residual <- function(model, approx, setup) {
  if (approx$residual == "neighbours") {
    model$metric <- kernel_metric(model$kernel, setup$scales)
    count <- min(approx$neighbours, nrow(model$x) - 1L)
    model$neighbours <- earlier_neighbours(
      model$x, model$metric, count, model$ordering, setup$threads
    )
  } else if (approx$residual == "blocks") {
    model <- if (is.null(approx[["blocks"]])) {
      as_exact(model)
    } else {
      place_blocks(model, approx, setup)
    }
  }
  model
}

place_blocks <- function(model, approx, setup) {
  rule <- approx$blocks
  if (is.null(dim(rule)) && !is_string(rule)) {
    labels <- per_row(rule, setup$data, "blocks")
    model$labels <- match(labels, sort(unique(labels), method = "radix"))
  } else {
    if (!is_string(rule)) rule <- encode_locations(setup$data$blueprint, rule, "blocks")
    model$metric <- kernel_metric(model$kernel, setup$scales)
    if (!is.null(
      setup$pool$shards
    )) { # each shard is divided by its worker; these rows are a sample
      setup$pool$blocking <- list(
        rule = rule, size = approx$block_size, seed = new_seeds(),
        control = setup$control["memory_limit"]
      )
    }
    size <- approx$block_size %||% nrow(model$x)
    partition <- make_blocks(model$x, model$metric, size, rule, setup$threads)
    model$labels <- partition$labels
    model$partition <- partition[names(partition) != "labels"]
  }
  model$block_count <- max(model$labels)
  check_placed_blocks(model, length(setup$learn) > 0L, setup$control)
  model
}

#' Whether the length-scales have moved enough to change blocks or neighbours
#' @noRd
metric_moved <- function(model, scales) {
  if (is.null(model$metric)) {
    return(FALSE)
  }
  now <- metric_shares(kernel_metric(model$kernel, scales), scales)
  sqrt(sum((now - metric_shares(model$metric, scales))^2)) > 0.1
}

#' The values, for the rows kept, of an argument that has one for each row of the data
#' @noRd
per_row <- function(values, data, name) {
  if (length(values) != data$n_given) {
    abort(
      "argument", "`", name, "` has ", format_count(length(values)), " values, but the data have ",
      format_count(data$n_given), " rows."
    )
  }
  values <- values[data$rows]
  if (anyNA(values)) abort("argument", "`", name, "` has missing values.")
  values
}

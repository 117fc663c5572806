# The error of a weighted sum of predictions. In the notation of src/engine/prediction.h, each
# point's error has two parts: phi, which goes through the posterior, and the residual left after
# conditioning on the point's training rows J. Both are linear in the point, so the error of the sum
# needs only weighted sums of the kernel.

most_nodes <- 30000L

#' The variance of each group's weighted sum
#' @param x Matrix of encoded points.
#' @param weights,group Each point's weight, and its group: 1, 2, ..., with none left out.
#' @param trend Matrix: each group's weighted sum of `trend_columns()`.
#' @noRd
average_variance <- function(fit, x, weights, group, trend) {
  sums <- lapply(unname(split(seq_along(group), group)), function(own) {
    gather_nodes(fit, x[own, , drop = FALSE], weights[own])
  })
  average_errors(fit$approx, fit, sums, trend)
}

average_errors <- function(approx, fit, sums, trend) UseMethod("average_errors")

#' @export
average_errors.gp_approx <- function(approx, fit, sums, trend) {
  parts <- sum_errors(approx, fit, sums)
  phi <- parts$phi + cbind(matrix(0, nrow(trend), point_count(fit$model)), trend)
  pmax(parts$residual, 0) + rowSums(multiply(phi, fit$posterior$root, threads_of(fit))^2)
}

# As for its single rows, the error is the full GP's plus the distance from that GP's mean.
#' @export
average_errors.approx_gplasso <- function(approx, fit, sums, trend) {
  full <- factor_fit(fit)
  means <- lapply(list(fit, full), function(one) {
    posterior <- one$posterior
    sum_covariances(one, sums, one$model$placement$inducing) %*% posterior$inducing_weights -
      trend %*% posterior$w[point_count(one$model) + seq_len(ncol(trend))]
  })
  average_errors(full$approx, full, sums, trend) + drop(means[[1L]] - means[[2L]])^2
}

#' A sum of at most `most_nodes` points, each with the weight of the rows nearest to it
#' @return A list of `x` and `weights`.
#' @noRd
gather_nodes <- function(fit, x, weights, most = most_nodes) {
  if (nrow(x) <= most) {
    return(list(x = x, weights = weights))
  }
  metric <- kernel_metric(spec_of(fit))
  nearest <- function(nodes, query) drop(nearest_rows(nodes, metric, query, 1L, threads_of(fit)))
  cell <- nearest(x[spaced_rows(nrow(x), most), , drop = FALSE], x)
  mass <- drop(rowsum(weights, cell))
  # A row at its cell's centre of mass leaves far less error than one anywhere in the cell.
  cell <- match(cell, sort(unique(cell)))
  sizes <- pmax(abs(weights), 1e-300)
  centres <- rowsum(x * sizes, cell) / drop(rowsum(sizes, cell))
  gap <- (x - centres[cell, , drop = FALSE])^2 %*% metric$scale^2
  central <- order(cell, gap)
  list(x = x[central[!duplicated(cell[central])], , drop = FALSE], weights = unname(mass))
}

# The covariance of each sum with some points, as a row.
sum_covariances <- function(fit, sums, points) {
  kernel <- fit$model$spec$kernel
  rows <- lapply(sums, function(sum) kernel_sum(kernel, points, sum$x, sum$weights, fit$control))
  matrix(unlist(rows), length(sums), nrow(points), byrow = TRUE)
}

#' Project each sum onto the inducing points
#' @return A list: `v`, a matrix with a row for each, and the `residual` variance that it leaves.
#' @noRd
project_sums <- function(fit, sums) {
  cross <- sum_covariances(fit, sums, fit$model$placement$inducing)
  v <- multiply(cross, t(fit$posterior$whitener), threads_of(fit))
  kernel <- fit$model$spec$kernel
  prior <- vapply(sums, function(sum) prior_variance(kernel, sum$x, sum$weights, fit$control), 0)
  list(v = v, residual = prior - rowSums(v^2))
}

# weights' K weights, from one triangle of K.
prior_variance <- function(kernel, x, weights, control) {
  sum(vapply(row_chunks(nrow(x), 2048L), function(own) {
    before <- seq_len(max(own))
    twice <- weights[before] * factor_where(before < own[[1L]], 2)
    sums <- kernel_sum(kernel, take_rows(x, own), take_rows(x, before), twice, control)
    sum(weights[own] * sums)
  }, 0))
}

with_trend_columns <- function(v, fit) cbind(v, matrix(0, nrow(v), length(fit$trend$centre)))

#' @export
sum_errors.gp_approx <- function(approx, fit, sums) {
  model <- model_of(fit)
  parts <- project_sums(fit, sums)
  residual <- switch(model$placement$scheme,
    none = 0,
    full = parts$residual,
    diagonal = vapply(sums, function(sum) {
      h <- matrix(0, nrow(sum$x), length(fit$trend$centre))
      variances <- lapply(c("diagonal", "none"), function(scheme) {
        engine_predict(fit, placing(model, scheme = scheme), sum$x, h, NULL, "variance")$variance
      })
      sum(sum$weights^2 * (variances[[1L]] - variances[[2L]]))
    }, 0)
  )
  list(residual = residual, phi = with_trend_columns(parts$v, fit))
}

# Residuals are independent between blocks, so each block takes its own part of every sum.
#' @export
sum_errors.approx_blocks <- function(approx, fit, sums) {
  blocks <- find_blocks(source_of(fit), fit, join_field(sums, "x"))
  block_sum_errors(fit, training_model(fit), sums, blocks)
}

#' @param blocks Integer: each point's block, or 0 for none.
#' @return As `sum_errors()`, and the `weights` that are `taken` from training `rows` by the `sums`.
#' @noRd
block_sum_errors <- function(fit, model, sums, blocks) {
  fit$model$spec$kernel <- model$spec$kernel
  taken <- list()
  x <- join_field(sums, "x")
  weights <- lapply(sums, `[[`, "weights")
  group <- rep(seq_along(sums), lengths(weights))
  weights <- unlist(weights)
  points <- split(seq_along(group), blocks)
  used <- which(model$placement$labels %in% blocks)
  members <- split(used, model$placement$labels[used])
  residual <- numeric(length(sums))
  phi <- matrix(0, length(sums), nrow(fit$posterior$root))
  for (label in names(points)) {
    rows <- members[[label]] %||% integer()
    block <- model_rows(model, rows)
    pieces <- split(points[[label]], group[points[[label]]])
    for (batch in row_chunks(length(pieces), 2e7 %/% max(row_count(block), 1L))) {
      own <- as.integer(names(pieces)[batch])
      parts <- reduce_in_block(fit, block, lapply(pieces[batch], function(rows) {
        list(x = x[rows, , drop = FALSE], weights = weights[rows])
      }))
      residual[own] <- residual[own] + parts$residual
      phi[own, ] <- phi[own, ] + parts$phi
      taken[[length(taken) + 1L]] <- list(
        rows = rep(rows, length(own)), weights = c(parts$weights),
        sums = rep(own, each = length(rows))
      )
    }
  }
  list(residual = residual, phi = phi, taken = do.call(Map, c(list(c), taken)))
}

reduce_in_block <- function(fit, block, sums) {
  parts <- project_sums(fit, sums)
  cross <- sum_covariances(fit, sums, block$rows$x)
  kept <- is_dense(fit$model) && row_count(block) >= fewest_kept_rows
  found <- with_factor_cache(call_core(core_block_reduction(
    core_model(block), fit$posterior$whitener, cross, parts$v,
    if (kept) kept_factor(block, fit$control), threads_of(fit)
  )))
  list(
    residual = parts$residual - found$explained, weights = found$weights,
    phi = with_trend_columns(parts$v, fit) - found$shift[, -ncol(found$shift), drop = FALSE]
  )
}

# A sum's error is a contrast between its points and the training rows that predict them.
#' @export
sum_errors.approx_vecchia <- function(approx, fit, sums) {
  model <- training_model(fit)
  used <- neighbour_weights(fit, model, sums)
  members <- max(lengths(lapply(used, `[[`, "rows")))
  if (members > 4e5) {
    abort(
      "size", "One average draws on ", format_count(members), " training rows, and its cost grows ",
      "with their square. Use smaller groups, or `approx_pic()`."
    )
  }
  parts <- project_sums(fit, Map(function(sum, used) {
    list(x = rbind(sum$x, inputs_at(model, used$rows)), weights = c(sum$weights, -used$weights))
  }, sums, used))
  h <- model_trend(model)
  list(
    residual = parts$residual +
      vapply(used, function(used) sum(used$weights^2 * row_noise(model, used$rows)), 0),
    phi = cbind(parts$v, -bind_rows(lapply(used, function(used) {
      crossprod(used$weights, h[used$rows, , drop = FALSE])
    })))
  )
}

#' For each sum, the training `rows` that predict it and their `weights`
#' @noRd
neighbour_weights <- function(fit, model, sums) {
  count <- prediction_neighbours(fit$approx, model)
  threads <- threads_of(fit)
  core <- core_model(model)
  sizes <- lengths(lapply(sums, `[[`, "weights"))
  batches <- split(seq_along(sums), cumsum(as.double(sizes)) %/% (5e6 / count))
  do.call(c, lapply(unname(batches), function(batch) {
    x <- join_field(sums[batch], "x")
    nearest <- nearest_training(model, x, count, threads)
    shares <- call_core(core_neighbour_weights(core, fit$posterior$whitener, x, nearest, threads))
    Map(function(sum, own) {
      rows <- c(nearest[, own])
      weights <- rowsum(c(shares[, own]) * rep(sum$weights, each = count), rows, reorder = FALSE)
      list(rows = unique(rows), weights = as.vector(weights))
    }, sums[batch], split(seq_len(nrow(x)), rep(seq_along(batch), sizes[batch])))
  }))
}

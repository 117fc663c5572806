# What a cluster and shards have in common: the rows are with the workers of a `pool`.

#' @export
check_rows.rows_pool <- function(rows, approx, known_noise) {
  if (!approx$spreads) {
    abort(
      "unsupported", "`approx_", approx$name, "()` needs all rows in one process. A cluster or ",
      "shards work with SoR, DTC, VFE, FITC, local GPs, PITC and PIC."
    )
  }
}

#' Have the workers hold the rows in a model's blocks, if it has any
#' @noRd
arrange_rows <- function(rows, model) UseMethod("arrange_rows")

#' Give a posterior the weights of each block's mean, unless predictions will find them again
#' @noRd
gather_weights <- function(rows, posterior, total) UseMethod("gather_weights")

# The workers return sums, and are sent the total. This process adds the terms that count only once.
# Rows are arranged once, and again only if they have been put in new blocks.
#' @export
evaluate_rows.rows_pool <- function(rows, model, threads) {
  arrangement <- list(model$labels, model$metric)
  if (!identical(arrangement, rows$arrangement)) arrange_rows(rows, model)
  rows$arrangement <- arrangement
  bare <- without_rows(for_core(model))
  total <- Reduce(add_parts, ask_pool(rows$pool, "sums", model = bare))
  evaluation <- evaluate_here(bare, threads, function(own) total)
  shared <- evaluation[c("gradient", "posterior")]
  evaluation$gradient <- function(moves_points) {
    parts <- ask_pool(rows$pool, "gradient", total = total, moves_points = moves_points)
    Reduce(add_parts, parts, shared$gradient(moves_points))
  }
  if (shares_blocks(model)) {
    evaluation$posterior <- function() gather_weights(rows, shared$posterior(), total)
  }
  evaluation
}

without_rows <- function(model) {
  fields <- c(row_fields, "kernel", "noise_sd", "jitter", "inducing", "residual", "scheme")
  bare <- model_rows(model[intersect(fields, names(model))], integer())
  bare$restricted <- model$restricted
  bare$kernel$source <- NULL
  c(bare, list(labels = integer(), block_count = 0L))
}

#' @export
close_rows.rows_pool <- function(rows) close_pool(rows$pool)

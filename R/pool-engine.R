#' Evaluate a model whose rows are with the workers of its `pool`
#'
#' The workers return sums, and are sent the total. This process holds no rows, and adds the terms
#' that count only once.
#'
#' @return As `evaluate_model()`.
#' @noRd
evaluate_on_pool <- function(model, threads) {
  pool <- model$pool
  arrange_rows(pool, model)
  bare <- without_rows(for_core(model))
  total <- Reduce(add_parts, ask_pool(pool, "sums", model = bare))
  evaluation <- evaluate_here(bare, threads, function(own) total)
  shared <- evaluation[c("gradient", "posterior")]
  evaluation$gradient <- function(moves_points) {
    parts <- ask_pool(pool, "gradient", total = total, moves_points = moves_points)
    Reduce(add_parts, parts, shared$gradient(moves_points))
  }
  evaluation$posterior <- function() {
    posterior <- shared$posterior()
    if (model$scheme == "blocks" && is.null(pool$shards)) {
      parts <- ask_pool(pool, "weights", total = total)
      posterior$block_weights <- do.call(cbind, lapply(parts, `[[`, "block_weights"))
      posterior$row_weights[unlist(pool$rows)] <- unlist(lapply(parts, `[[`, "row_weights"))
    }
    posterior
  }
  evaluation
}

without_rows <- function(model) {
  fields <- c(row_fields, "kernel", "noise_sd", "jitter", "inducing", "residual", "scheme")
  bare <- model_rows(model[intersect(fields, names(model))], integer())
  bare$kernel[c("source", "table")] <- NULL
  c(bare, list(labels = integer(), block_count = 0L))
}

# Rows are sent once, and again only if they have been put in new blocks.
arrange_rows <- function(pool, model) {
  arrangement <- list(model$labels, model$metric)
  if (identical(arrangement, pool$arrangement)) {
    return(invisible())
  }
  if (is.null(pool$shards)) send_rows(pool, model) else block_shards(pool, model)
  pool$arrangement <- arrangement
}

send_rows <- function(pool, model) {
  blocked <- model$residual == "blocks"
  shares <- deal(if (blocked) tabulate(model$labels) else rep(1L, nrow(model$x)), pool$size)
  pool$rows <- if (blocked) lapply(shares, function(own) which(model$labels %in% own)) else shares
  pieces <- Map(function(own, rows) {
    piece <- model_rows(model[row_fields], rows)
    if (blocked) {
      c(piece, list(labels = match(model$labels[rows], own), block_count = length(own)))
    } else {
      piece
    }
  }, shares, pool$rows)
  ask_pool(pool, "hold", pieces)
}

#' Refuse an approximation whose sums do not add over workers
#' @noRd
check_spreadable <- function(approx, setup) {
  spreadable <- c("auto", "sor", "dtc", "vfe", "fitc", "local", "pitc", "pic")
  if (!is.null(setup$pool) && !approx$name %in% spreadable) {
    abort(
      "unsupported", "`approx_", approx$name, "()` needs all rows in one process. A cluster or ",
      "shards work with SoR, DTC, VFE, FITC, local GPs, PITC and PIC."
    )
  }
  blocks <- approx[["blocks"]]
  if (!is.null(setup$pool$shards) && !is.null(blocks) && is.null(dim(blocks)) &&
    !is_string(blocks)) {
    abort("unsupported", "With shards, `blocks` must be a rule or a table of centres.")
  }
}

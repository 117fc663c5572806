# The exact GP's Cholesky factor, as factor-cache.R keeps it.

# A smaller factor is cheap to recompute, and should not displace a large one.
fewest_kept_rows <- 500L

#' A handle to the factor of an exact model, which lasts until the next check of memory
#' @param handle One that has just been computed, or `NULL`.
#' @noRd
kept_factor <- function(model, control, handle = NULL) {
  key <- core_model(model)[c("x", "targets", "weights", "kernel", "noise_sd")]
  cached_factor(list(key, instruction_set()), model$spec$likelihood$latents, function() {
    if (is.null(handle)) {
      check_block_memory(row_count(model), 1L, 0L, FALSE, control)
      handle <- call_core(core_keep_factor(core_model(model), thread_count(control$threads)))
    }
    list(handle = handle, gigabytes = 8e-9 * row_count(model)^2, release = core_release_factor)
  })
}

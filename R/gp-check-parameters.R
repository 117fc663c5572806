# Checks of where the optimiser stopped.

judge_convergence <- function(evidence) {
  fit <- evidence$fit
  if (NROW(fit$trace) > 0L) {
    new_verdict(
      NROW(fit$trace), !fit$converged && !lacks_noise(fit),
      "The optimiser stopped short of an optimum. Continue with `start = fit`, or raise ",
      "`max_iter` in `gp_control()`."
    )
  }
}

judge_bounds <- function(evidence) {
  table <- evidence$fit$model$spec$parameters
  # The noise sd has the check `interpolation`, and loadings have no bounds.
  judged <- table$free & !table$role %in% c("noise", "loading")
  if (!evidence$learned || !any(judged)) {
    return(NULL)
  }
  # Far out in these directions a term vanishes, an input drops out, or a distribution reaches its
  # limit, and going further would change nothing.
  size <- table$value / table$typical
  sds <- table$role %in% c("signal", "slope")
  vanished <- sds & size < 1e-3
  flattened <- !sds & (size > 1e3 | (table$role == "shape" & table$value > 49))
  low <- judged & table$value <= table$lower * 1.01 & !vanished
  high <- judged & table$value >= table$upper / 1.01 & !flattened
  stuck <- (low | high) & table$lower < table$upper
  remedy <- if (any(stuck & table$group == "kernel")) {
    paste(
      "Widen `lower` or `upper` in the kernel if you gave them, or else try another kernel or",
      "`gp_control(restarts = 5)`."
    )
  } else {
    "Try another `family`, or transform the response."
  }
  new_verdict(
    sum(stuck), any(stuck), "A bound, not the data, has set ",
    enumerate(paste0("`", table$name, "` to ", signif(table$value, 3L))[stuck], ""), ". ", remedy
  )
}

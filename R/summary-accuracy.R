#' A fit's leave-one-out accuracy, as `summary.sparse_gp()` describes it
#' @param evidence Environment from `new_evidence()`.
#' @param checks A `gp_check` of that evidence.
#' @return A named numeric vector, or `NULL` if accuracy would be slow to compute or mean little.
#' @noRd
left_out_accuracy <- function(evidence, checks) {
  fit <- evidence$fit
  likelihood <- evidence$likelihood
  if (has_classes(likelihood) || is_binary(likelihood, evidence$data)) {
    return(if (holds_rows(fit) && fit$n <= 5000L) class_accuracy(fit))
  }
  left <- evidence$left
  if (is.null(left) || is_stacked(evidence) || is_censored(fit$blueprint)) {
    return(NULL)
  }
  squared <- mean((left$y - attr(checks, "errors")$fit)^2)
  c(
    rmse = sqrt(squared), r_squared = 1 - squared / mean((left$y - mean(left$y))^2),
    coverage = checks$value[checks$check == "coverage"], rows = length(left$y)
  )
}

class_accuracy <- function(fit) {
  likelihood <- likelihood_of(fit)
  shares <- class_shares(likelihood, expected_response(likelihood, leave_out_latent(fit))$mean)
  y <- training_data(fit)$y + 1
  copies <- rep_len(training_copies(fit), length(y)) * stats::complete.cases(shares)
  average <- function(values) sum((copies * values)[copies > 0]) / sum(copies)
  if (sum(copies) > 0) {
    c(
      correct = average(max.col(shares, "first") == y),
      log_loss = average(-log(shares[cbind(seq_along(y), y)])), rows = sum(copies)
    )
  }
}

print_accuracy <- function(accuracy, digits, folds = FALSE) {
  if (is.null(accuracy)) {
    return(invisible())
  }
  figure <- function(name) format(accuracy[[name]], digits = digits - 1L)
  share <- function(name) format_share(accuracy[[name]])
  said <- if ("rmse" %in% names(accuracy)) {
    c(
      "RMSE ", figure("rmse"), " and R-squared ", figure("r_squared"),
      ". The 95% prediction intervals cover ", share("coverage"), "."
    )
  } else {
    c(share("correct"), " are classified correctly, and the log loss is ", figure("log_loss"), ".")
  }
  method <- if (isTRUE(folds)) "\nCross-validated" else "\nLeave-one-out"
  cat(method, "accuracy, on", format_count(round(accuracy[["rows"]])), "rows:\n")
  writeLines(strwrap(paste(said, collapse = ""), indent = 2L, exdent = 2L))
}

# Profile likelihood intervals for standard deviations and shapes. A reported sd may be a function
# of several of the table's values, so it cannot simply be held. Instead a penalty draws its
# logarithm towards a target. Whatever sd results, no other parameters give that sd a greater
# likelihood, so each target gives an exact point of the profile.

#' @param names Character: positive hyperparameters of the model.
#' @param control List from `at_work()`.
#' @return A matrix with a row for each, and its lower and upper ends.
#' @noRd
profile_intervals <- function(model, names, level, control) {
  best <- maximise_likelihood(model, control)
  if (!is.finite(best$value)) abort("singular", "The likelihood cannot be maximised.")
  table <- model$spec$parameters
  t(vapply(names, function(name) {
    estimate <- log(model_hyperparameters(best$model)[[name]])
    # The likelihood is flat far from the typical size, and a hundredth of the estimate is as good
    # as zero. Under a link, groups with an sd of 20 are as good as separated.
    own <- table$name == name
    above <- max(estimate, log(table$typical[own] / 30)) + 2^(-1:3)
    if (is_direct(model) && table$role[own] != "shape") {
      above <- unique(pmin(above, max(above[[1L]], log(20 * link_unit(model$spec)))))
    }
    below <- min(estimate, log(table$typical[own] * 30)) - c(0.5, 1, 2, log(100))
    end <- function(targets) {
      profile_end(profiler(best, name, control), estimate, targets, sqrt(stats::qchisq(level, 1)))
    }
    c(end(below) %||% 0, end(above) %||% Inf)
  }, numeric(2L)))
}

#' A function that gives a point of one sd's profile, starting from the last point that it gave
#' @param best List from `maximise_likelihood()`.
#' @return The function takes a target, and returns the `log_sd` and the `root` of the likelihood
#'   ratio statistic.
#' @noRd
profiler <- function(best, name, control) {
  last <- best$model
  log_sd <- function(model) log(model_hyperparameters(model)[[name]])
  function(target) {
    found <- maximise_likelihood(last, control, function(model) 50 * (log_sd(model) - target)^2)
    if (!is.finite(found$value)) {
      return(c(log_sd = target, root = 100)) # a model that cannot be solved is rejected
    }
    last <<- found$model
    c(log_sd = log_sd(last), root = sqrt(2 * max(found$value - best$value, 0)))
  }
}

#' The sd at which a profile's root reaches `cutoff`, or `NULL` if it does so at no target
#' @param profile Function from `profiler()`.
#' @param estimate,targets Numeric: the log sd at the maximum, and others ever further from it.
#' @noRd
profile_end <- function(profile, estimate, targets, cutoff) {
  inside <- c(target = estimate, log_sd = estimate, root = 0)
  outside <- NULL
  visit <- function(target) {
    point <- c(target = target, profile(target))
    if (point[["root"]] < cutoff) inside <<- point else outside <<- point
    point[["root"]] - cutoff
  }
  if (is.null(Find(function(target) visit(target) >= 0, targets))) {
    return(NULL)
  }
  ends <- rbind(inside, outside)[order(c(inside[["target"]], outside[["target"]])), ]
  gaps <- ends[, "root"] - cutoff
  stats::uniroot(visit, ends[, "target"], f.lower = gaps[[1L]], f.upper = gaps[[2L]], tol = 0.02)
  share <- (cutoff - inside[["root"]]) / (outside[["root"]] - inside[["root"]])
  exp((1 - share) * inside[["log_sd"]] + share * outside[["log_sd"]])
}

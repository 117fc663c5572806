# Sites can be found by one approximation and then used, unchanged, by another. The default does so
# on large data, where its best predictor is too slow to solve many times.

#' Finish the default's fit with a family, once its hyperparameters are learned
#' @param sizes List from `auto_sizes()`.
#' @return A solution, from `solve_run()`.
#' @noRd
solve_family_choice <- function(run, control, sizes) {
  held <- learning(run$model, character())
  finder <- suited_groups(held, control, sizes) %||% site_finder(sizes, nrow(held$x))
  found <- evaluate_family(finely(place_approx(finder, held, control), 1), control$threads)
  latent <- found$latent()
  found$release()
  held$marginals <- found$restart
  sharpest <- which.max(colMeans(latent$precision))
  # A site's noise can dwarf the latent variance, beside which a loss is then measured. Means need
  # variances too, for which the exact GP is factored at every call.
  leverage <- mean(latent$precision[, sharpest] * latent$variance[, sharpest])
  sizes[c("loss", "exact")] <- list(sizes$loss * clamp(2 * leverage, 0.02, 1), sizes$exact %/% 2L)
  choice <- choose_predictor(site_model(held, latent, sharpest), control, sizes)
  check_cost(choice$approx, held, control)
  run$model <- learning(place_approx(choice$approx, held, control), run$model$learn)
  run$choice <- paste0("Chosen because ", choice$reason, ".", run$method)
  cheap <- choice$approx$adds_up && choice$approx$m <= sizes$inducing
  if (cheap || inherits(choice$approx, "approx_groups")) {
    return(solve_run(choice$approx, run, control))
  }
  run$choice <- paste0(
    run$choice, " The pseudo-responses and the bound are from ", format(finder), "."
  )
  solve_run(
    choice$approx, run, control, evaluate_settled(run$model, latent, found$value, control$threads)
  )
}

site_finder <- function(sizes, n) {
  approx_pic(min(sizes$inducing %/% 4L, n %/% 4L), block_size = sizes$block)
}

#' Solve a model for sites that are already found, with no more steps
#' @param latent List of the sites and their marginals, as a fit keeps them.
#' @param value Number: the negative bound to report.
#' @return As `evaluate_family()`, without a gradient.
#' @noRd
evaluate_settled <- function(model, latent, value, threads) {
  posteriors <- lapply(seq_len(model$family$latents), function(k) {
    part <- solve_sites(model, latent, k, threads)
    on.exit(part$release())
    part$posterior()
  })
  latent$posteriors <- if (length(posteriors) > 1L) posteriors
  list(
    value = value, posterior = function() posteriors[[1L]], sums = function() NULL,
    latent = function() replace(latent, "settled", TRUE), release = function() NULL
  )
}

#' Solve a fit with a family for its rows and some `new` ones
#' @param new Rows from `usable_rows()`.
#' @noRd
extend_family <- function(fit, new) {
  training_data(fit) # refuses if the rows are in shards
  family <- fit$model$family
  own <- c(fit_model(fit), family_rows(family, new, fit$trend))
  prior <- over_latent_fits(fit, function(one) predict_encoded(one, new, "variance"))
  added <- lone_sites(own, as.matrix(prior$mean - own$observed[, 3L]), as.matrix(prior$variance))
  gain <- sum(predictive_log_density(family, new$y, own$observed[, 2L], prior))
  latent <- replace(fit$latent, names(added), Map(rbind, fit$latent[names(added)], added))
  value <- -fit$log_lik - gain
  fit <- append_rows(replace(fit, "latent", list(latent)), new)
  # As a normal fit to the sites, it finds the new rows their blocks or neighbours.
  fit <- if (fit$approx$adds_up) with_all_rows(fit) else extend_approx(fit$approx, fit, new)
  fit$model$family <- family
  model <- observed_model(fit)
  model$marginals <- cbind(latent$mean, latent$variance)
  threads <- fit_threads(fit)
  settled <- isTRUE(latent$settled)
  solve_again(fit, model, if (settled) {
    evaluate_settled(model, latent, value, threads)
  } else {
    evaluate_family(finely(model), threads)
  })
}

#' The sites and marginals of rows that each meet their prediction alone
#' @param mean,variance Matrices: the predictions, less the rows' offsets.
#' @noRd
lone_sites <- function(model, mean, variance) {
  sites <- starting_sites(model)
  for (step in 1:40) {
    shrink <- 1 / (1 + variance * sites$precision)
    found <- list(mean = (mean + variance * sites$pull) * shrink, variance = variance * shrink)
    wanted <- wanted_sites(model, found$mean, found$variance, centred = FALSE)
    sites <- Map(function(old, new) (old + new) / 2, sites, wanted[names(sites)])
  }
  c(sites, found)
}

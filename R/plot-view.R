# A view holds the user's choices for a plot. The labels here say what was chosen.

#' Make a view: how the user wants a fit's curves drawn
#' @inheritParams plot.sparse_gp
#' @noRd
new_view <- function(level, xlim = NULL, scale = NULL, residuals = FALSE, simultaneous = FALSE) {
  if (!is.null(xlim) && (length(xlim) != 2L || !all(is.finite(xlim)))) {
    reject("xlim", "two numbers", xlim)
  }
  list(
    level = check_probability(level), xlim = xlim,
    scale = if (!is.null(scale)) check_choice(scale, c("link", "response")),
    residuals = check_flag(residuals), simultaneous = check_flag(simultaneous)
  )
}

# Whether a view asks for the response's scale, and that differs from the link's.
on_response <- function(fit, view) {
  identical(view$scale, "response") && likelihood_of(fit)$link != "identity"
}

most_points <- 5000L

# The training rows that a figure shows.
shown_copies <- function(fit) among_copies(fit, function(n) spaced_rows(n, most_points))

band_label <- function(view) {
  paste0(100 * view$level, "% ", if (view$simultaneous) "simultaneous" else "confidence")
}

latent_label <- function(fit) latent_name(likelihood_of(fit), fit$blueprint$response)

response_label <- function(fit) {
  likelihood <- likelihood_of(fit)
  chance <- is_classifier(likelihood) || has_classes(likelihood)
  paste0(if (chance) "probability of ", fit$blueprint$response)
}

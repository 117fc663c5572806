panels_of <- function(fit, type = "fit", variables = NULL, ...) {
  figure_of(fit, type, variables, new_view(0.9, ...))
}

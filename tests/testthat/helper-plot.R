panels_of <- function(fit, type = "fit", variables = NULL) {
  figure_of(fit, type, variables, 0.9, NULL)
}

#' The model's structure in a few plain lines
#' @return Character: the kernel's name, then a sentence for each part.
#' @noRd
describe_structure <- function(fit, digits = 3L) {
  model <- fit$model
  scales <- fit$scales
  source <- model$spec$kernel$source
  labels <- vapply(scales$specials, `[[`, "", "label")
  joint <- if (any(scales$bare) || lacks_kernel(scales)) format(source)
  name <- paste(c(joint, labels), collapse = " + ")
  node <- auto_node(source)
  ranges <- "Ranges of %s and %s, the longer at %s degrees."
  ellipse <- signif(kernel_anisotropy(model$spec$kernel) %||% numeric(), digits)
  c(
    name, if (!is.null(node)) describe_auto(node, fit),
    if (!is.null(scales$stacked)) paste("Shared by", scales$stacked$count, "correlated responses."),
    if (length(ellipse) > 0L) do.call(sprintf, c(ranges, as.list(format(as.list(ellipse)))))
  )
}

describe_points <- function(fit) {
  points <- fit$model$placement$inducing
  count <- nrow(points)
  if (count > 0L) {
    moved <- "inducing" %in% fit$learned && !identical(points, fit$initial_inducing)
    paste0(
      "Inducing points: ", format_count(count), if (moved) ", moved by learning" else ", held fixed"
    )
  }
}

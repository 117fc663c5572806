#' The model's structure in a few plain lines
#' @return Character: the kernel's name, then a sentence for each part.
#' @noRd
describe_structure <- function(fit, digits = 3L) {
  model <- fit$model
  scales <- fit$scales
  source <- model$kernel$source
  labels <- vapply(scales$specials, `[[`, "", "label")
  name <- paste(c(if (any(scales$bare)) format(source), labels), collapse = " + ")
  node <- if (any(scales$bare)) auto_node(source)
  ellipse <- signif(kernel_anisotropy(model$kernel) %||% numeric(), digits)
  c(
    name, if (!is.null(node)) describe_auto(node, scales), describe_cycles(fit, node$cycles),
    if (!is.null(scales$stacked)) paste("Shared by", scales$stacked$count, "correlated responses."),
    if (length(ellipse) > 0L) {
      do.call(
        sprintf, c(list("Ranges of %s and %s, the longer at %s degrees."), format(as.list(ellipse)))
      )
    }
  )
}

describe_auto <- function(node, scales) {
  has <- function(feature) feature %in% node$features
  some <- function(names) enumerate(names, "", 4L)
  c(
    paste0(
      "A joint Matern 5/2 term", if (has("rough")) ", with a rough part",
      if (has("effects")) ", and a main effect for each input", "."
    ),
    if (has("warps")) paste0("Warped for skew: ", some(scales$inputs[scales$derived$warped]), "."),
    if (has("components")) {
      paste("With", sum(scales$kind == "component"), "principal components as further inputs.")
    },
    if (has("directions")) paste0("Directions learned among ", some(node$projected), "."),
    if (length(node$groups) > 0L) paste0("Read as groups: ", some(node$groups), ".")
  )
}

describe_cycles <- function(fit, cycles) {
  if (length(cycles) == 0L) {
    return(NULL)
  }
  periods <- parameter_values(fit$model)[sprintf("season%d.period", seq_along(cycles))]
  kind <- input_types(fit$blueprint)[[fit$scales$time]]$kind
  if (kind == "POSIXct") periods <- periods / 3600
  unit <- switch(kind,
    Date = " days",
    POSIXct = " hours",
    paste(" in", fit$scales$inputs[[fit$scales$time]])
  )
  paste0("A slowly changing cycle of period ", vapply(periods, format, "", digits = 4L), unit, ".")
}

describe_points <- function(fit) {
  count <- nrow(fit$model$inducing)
  if (count > 0L) {
    moved <- "inducing" %in% fit$learned && !identical(fit$model$inducing, fit$initial_inducing)
    paste0(
      "Inducing points: ", format_count(count), if (moved) ", moved by learning" else ", held fixed"
    )
  }
}

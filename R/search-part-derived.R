# The columns of frame-derived.R, as further inputs of the joint term.

warps_part <- function() {
  new_part(
    turn = 1, columns = "warp", starts = longer_starts,
    applies = function(model) {
      any(model$spec$scales$kind == "warp") && is.null(node_of(model)$projected) &&
        !has_feature(model, "seasons")
    },
    describe = function(node, fit) {
      paste0("Warped for skew: ", name_some(fit$scales$inputs[fit$scales$derived$warped]), ".")
    }
  )
}

components_part <- function() {
  new_part(
    turn = 5, columns = "component", starts = longer_starts,
    applies = function(model) {
      scales <- model$spec$scales
      numbers <- scales$inputs[scales$derived$numbers]
      any(scales$kind == "component") && !all(numbers %in% node_of(model)$projected)
    },
    describe = function(node, fit) {
      paste("With", sum(fit$scales$kind == "component"), "principal components as further inputs.")
    }
  )
}

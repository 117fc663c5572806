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
    turn = 6, columns = "component", starts = longer_starts,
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

# The tree chose its thresholds among many, on rows that include these. Learning cannot move an
# inducing point across one.
steps_part <- function() {
  new_part(
    turn = 4, columns = "step", starts = longer_starts, describe = describe_steps, loud = TRUE,
    applies = function(model) {
      any(model$spec$scales$kind == "step") && !has_feature(model, c("seasons", "series")) &&
        !"inducing" %in% model$spec$learn
    },
    cost = function(model) {
      steps <- model$spec$scales$derived$steps
      tuning$step_cost * length(steps) * min(model_size(model) / steps[[1L]]$rows, 1)
    }
  )
}

describe_steps <- function(node, fit) {
  scales <- fit$scales
  types <- input_types(fit$blueprint)
  matter <- kernel_metric(spec_of(fit))$scale[scales$kind == "step"]
  said <- vapply(scales$derived$steps[order(-matter)], function(step) {
    type <- types[[step$column]]
    cut <- decode_column(if (type$kind == "ordered") floor(step$cut) else step$cut, type)
    paste(scales$inputs[[step$column]], ">", format(cut, digits = 4L))
  }, "")
  paste0("Steps at ", name_some(said), ".")
}

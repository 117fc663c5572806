# The columns of frame-derived.R, as further inputs of the joint term.

warps_part <- function() transformed_part(1.2, "warp", "warped", "Warped for skew: ")

ranks_part <- function() transformed_part(1, "rank", "ranked", "Also read by rank: ")

#' @param kind,field Strings: the columns' kind, and the field of `scales$derived` for their inputs.
#' @noRd
transformed_part <- function(turn, kind, field, words) {
  new_part(
    turn = turn, columns = kind, starts = longer_starts,
    applies = function(model) {
      any(model$spec$scales$kind == kind) && is.null(node_of(model)$projected)
    },
    describe = function(node, fit) {
      paste0(words, name_some(fit$scales$inputs[fit$scales$derived[[field]]]), ".")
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

# A step is a column that says whether an input exceeds a threshold. A tree chose the thresholds
# from many, using these same rows, so each step gains by chance and has an extra cost. Steps are
# not tried while inducing points are learned, because the objective would jump as a point crossed a
# threshold.
steps_part <- function() {
  new_part(
    turn = 3, columns = "step", starts = longer_starts, describe = describe_steps,
    retried = TRUE, trim = drop_idle_steps,
    applies = function(model) {
      any(model$spec$scales$kind == "step") && !"inducing" %in% model$spec$learn
    },
    cost = function(model, usual) {
      usual + tuning$step_cost * length(model$spec$scales$derived$steps) * step_share(model)
    }
  )
}

# A step stays only if the fit loses more without it than the step would gain by chance. A small
# sample of the rows cannot judge that.
drop_idle_steps <- function(run, control) {
  model <- run$model
  if (step_share(model) < 1 / 2 || !is.null(node_of(model)[["dropped"]])) {
    return(run)
  }
  steps <- model$spec$scales$inputs[model$spec$scales$kind == "step"]
  without <- function(dropped) restructure(model, list(dropped = dropped))
  held <- revise(control, holds_pseudo = TRUE)
  losses <- vapply(steps, function(step) model_value(without(step), held), 0)
  losses <- losses - model_value(model, held)
  idle <- steps[losses < min(tuning$step_cost * step_share(model), max(losses))]
  if (length(idle) == 0L) {
    return(run)
  }
  max_iter <- tuning$trial_steps[["short"]]
  continue_run(run, optimise_roughly(without(idle), control, "steps", max_iter))
}

# A model's rows, as a share of the rows that chose the thresholds. A step's chance gain is in
# proportion to this share.
step_share <- function(model) min(model_size(model) / model$spec$scales$derived$steps[[1L]]$rows, 1)

describe_steps <- function(node, fit) {
  scales <- fit$scales
  types <- input_types(fit$blueprint)
  said <- vapply(used_steps(spec_of(fit)), function(step) {
    type <- types[[step$column]]
    cut <- decode_column(if (type$kind == "ordered") floor(step$cut) else step$cut, type)
    paste(scales$inputs[[step$column]], ">", format(cut, digits = 4L))
  }, "")
  paste0("Steps at ", toString(said), ".")
}

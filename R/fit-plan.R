#' Learn, place and solve a model, as a plan says
#'
#' @param plan List from `plan_approx()`. It is not evaluated if the model has no kernel.
#' @param sides As for `learn_jointly()`.
#' @param control List from `at_work()`.
#' @return A solution, as from `solve_approx()`. It also has the learning's `outcome`, `trace` and
#'   `initial_inducing` points, and its number of `learned_rows`; sentences on the `choice` of
#'   approximation; its `moves`; and any `joint` solution from `learn_jointly()`.
#' @noRd
follow_plan <- function(plan, model, sides, control) {
  if (lacks_kernel(model$spec$scales)) {
    return(solve_trend(model, sides, control))
  }
  unmerged <- model$rows
  if (plan$holds_points) model <- holding_points(model)
  searching <- revise(control, searching = is_open(model) && is.null(control$tol))
  run <- learn_plan(plan, merge_model(model, plan$merged), searching)
  if (is.null(run)) {
    return(follow_plan(plan$fallback(), model, sides, control))
  }
  if (length(sides$sides) > 0L) {
    run <- learn_jointly(run, unmerged, sides, plan, searching)
    if (!is.null(run$joint)) unmerged <- run$unmerged
  }
  choice <- list(approx = plan$predict_by, model = run$model)
  if (!learns_placed(plan)) {
    choice <- choose_approx(plan$predict_by, learning(run$model, character()), control)
    if (!is.null(plan$merged) && !choice$approx$merges) {
      choice$model <- placing(revise(choice$model, rows = unmerged), merged = NULL)
    }
    check_cost(choice$approx, choice$model, control)
    choice$model <- place_approx(choice$approx, choice$model, control)
  }
  solution <- solve_approx(choice$approx, choice$model, control)
  solution$model <- all_learned(learning(solution$model, run$model$spec$learn))
  solution <- finish_solution(solution, sides$sides, control)
  report_jitter(solution)
  sentences <- c(plan$why, choice[["why"]], run$method, choice[["note"]], solution[["note"]])
  c(solution, only_fields(run, c("outcome", "trace", "initial_inducing", "joint")), list(
    learned_rows = if (!is.null(run$trace)) run$rows,
    choice = if (length(sentences) > 0L) paste(sentences, collapse = " ")
  ))
}

#' @return A run, whose model is placed if `learns_placed()`. `NULL` asks for the plan's fallback.
#' @noRd
learn_plan <- function(plan, model, control) {
  model$search$barred <- plan$predict_by[["barred"]]
  if (plan$learn_by == "grid") {
    return(learn_on_grid(plan$predict_by, model, control, is.null(plan$fallback)))
  }
  if (plan$learn_by == "itself") {
    return(learn_by_itself(plan$predict_by, model, control))
  }
  check_cost(plan$predict_by, learning(model, character()), control)
  if (plan$learn_by == "sample") {
    return(learn_by_sample(model, control, auto_sizes(plan$effort)))
  }
  model$search$pilot <- holding_points(all_learned(model))$spec$learn
  list(model = pilot_model(learning(model, character()), control, tuning$factor_pilot_rows))
}

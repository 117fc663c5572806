#' Learners for mlr3
#'
#' Once leangp and mlr3 are both loaded, `lrn("regr.leangp")` predicts responses and their standard
#' errors, which include the noise. `lrn("classif.leangp")` predicts classes and probabilities. Both
#' take factors, missing predictor values and weights. Their parameters are `approx` and `size`, as
#' in [gp_reg()], and `kernel` and `threads`.
#'
#' The regression learner also has `noise_sd`, and `se = "latent"` for standard errors without the
#' noise. Use `se = "latent"` for mlr3mbo's surrogate, with `noise_sd = 0` if the function has no
#' noise.
#'
#' @examplesIf requireNamespace("mlr3", quietly = TRUE)
#' \donttest{
#' learner <- mlr3::lrn("regr.leangp", predict_type = "se")
#' learner$train(mlr3::tsk("mtcars"))$predict(mlr3::tsk("mtcars"))
#' }
#' @name leangp-mlr3
NULL

register_mlr3 <- function(...) {
  for (kind in c("regr", "classif")) {
    mlr3::mlr_learners$add(paste0(kind, ".leangp"), mlr3_class(kind))
  }
}

# R6 gives its methods these names.
utils::globalVariables(c("self", "super", "private"))

mlr3_class <- function(kind) {
  train <- function(task) {
    mlr3_train(task, private$.get_weights(task), self$param_set$get_values(tags = "train"))
  }
  predict <- function(task) {
    mlr3_predict(self$model, task, self$predict_type, self$param_set$values[["se"]])
  }
  R6::R6Class(
    c(regr = "LearnerRegrLeangp", classif = "LearnerClassifLeangp")[[kind]],
    inherit = if (kind == "regr") mlr3::LearnerRegr else mlr3::LearnerClassif,
    public = list(initialize = function() do.call(super$initialize, mlr3_description(kind))),
    private = list(.train = train, .predict = predict), parent_env = environment()
  )
}

mlr3_description <- function(kind) {
  own <- if (kind == "regr") {
    list(
      noise_sd = paradox::p_dbl(0, tags = "train"),
      se = paradox::p_fct(c("observation", "latent"), default = "observation", tags = "predict")
    )
  }
  list(
    id = paste0(kind, ".leangp"), label = "Sparse Gaussian Process", packages = "leangp",
    man = "leangp::leangp-mlr3",
    param_set = do.call(paradox::ps, c(own, list(
      approx = paradox::p_fct(approx_names(), default = "auto", tags = "train"),
      size = paradox::p_int(1L, tags = "train"), kernel = paradox::p_uty(tags = "train"),
      threads = paradox::p_int(1L, tags = c("train", "threads"))
    ))),
    feature_types = intersect(mlr3::mlr_reflections$task_feature_types, c(
      "logical", "integer", "numeric", "character", "factor", "ordered", "POSIXct", "Date"
    )),
    predict_types = c("response", if (kind == "regr") "se" else "prob"),
    properties = c("weights", "missings", if (kind == "classif") c("twoclass", "multiclass"))
  )
}

mlr3_train <- function(task, weights, settings) {
  sparse_gp(
    as.data.frame(task$data(cols = task$feature_names)), task$truth(),
    sized_approx(settings$approx, settings$size), settings$kernel,
    noise_sd = settings$noise_sd, weights = weights, na.action = stats::na.pass,
    control = gp_control(threads = settings$threads)
  )
}

mlr3_predict <- function(fit, task, type, se) {
  newdata <- as.data.frame(task$data(cols = task$feature_names))
  fit <- asked_fit(fit, open = TRUE)
  if (type == "se") {
    latent <- identical(se, "latent")
    found <- if (latent) predict(fit, newdata, se.fit = TRUE) else predictive_moments(fit, newdata)
    return(stats::setNames(found, c("response", "se")))
  }
  found <- predict(fit, newdata)
  if (!is_classifier(likelihood_of(fit))) {
    return(list(response = found))
  }
  shares <- as.matrix(class_table(fit, found, task$class_names))
  classes <- likeliest_class(likelihood_of(fit), found, fit$blueprint)
  if (type == "prob") list(prob = shares) else list(response = as.character(classes))
}

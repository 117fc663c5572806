#' A model for caret
#'
#' Give this as the `method` of `caret::train()`, which passes its further arguments to
#' [sparse_gp()]. The tuning parameters are `approx` and `size`, as in [gp_reg()]. To keep factors
#' as factors, give `train()` a data frame and a response, because with a formula it converts them
#' to dummy variables. A factor response gives classification. A level that training lacked gets
#' the population's prediction.
#'
#' @return A list in caret's format for custom models.
#' @examplesIf requireNamespace("caret", quietly = TRUE)
#' \donttest{
#' caret::train(
#'   faithful["eruptions"], faithful$waiting,
#'   method = caret_gp(), tuneGrid = data.frame(approx = "vfe", size = c(3, 8)),
#'   trControl = caret::trainControl("cv", 3)
#' )
#' }
#' @export
caret_gp <- function() {
  list(
    label = "Sparse Gaussian Process", library = "leangp",
    type = c("Regression", "Classification"),
    parameters = data.frame(
      parameter = c("approx", "size"), class = c("character", "numeric"),
      label = c("Approximation", "Size")
    ),
    grid = function(x, y, len = 3L, search = "grid") {
      powers <- if (search == "grid") seq_len(len) / len else stats::runif(len)
      data.frame(approx = "vfe", size = unique(ceiling(min(200, NROW(x) / 2)^(0.4 + 0.6 * powers))))
    },
    fit = function(x, y, wts, param, lev, last, classProbs, ...) { # nolint: object_name_linter.
      sparse_gp(x, y, sized_approx(param$approx, param$size), weights = wts, ...)
    },
    predict = function(modelFit, newdata, submodels = NULL) { # nolint: object_name_linter.
      fit <- asked_fit(modelFit, open = TRUE)
      if (is.null(likelihood_of(fit)$levels)) {
        return(predict(fit, newdata))
      }
      as.character(predict(fit, newdata, type = "class"))
    },
    prob = function(modelFit, newdata, submodels = NULL) { # nolint: object_name_linter.
      found <- predict(modelFit, newdata, allow_new_levels = TRUE)
      class_table(modelFit, found, modelFit$obsLevels)
    },
    varImp = function(object, ...) data.frame(Overall = gp_importance(object)),
    levels = function(x) x$obsLevels, sort = function(x) x[order(x$size), ]
  )
}

#' The importance of each input
#'
#' The share of the fitted function's variance over the data that each input takes part in, alone
#' or with others: Sobol's total index. It is half the mean squared change in the prediction when a
#' row takes that input from another row, over the prediction's variance.
#'
#' Shares add up to more than 1 where inputs interact. Two inputs that are nearly copies of each
#' other may split their share, or both seem large. The function is on the link's scale and includes
#' the trend. Up to 1,000 pairs of rows are used, chosen without random numbers.
#'
#' @param fit A fit from [sparse_gp()].
#' @return A named numeric vector with a value from 0 to 1 for each variable, largest first.
#' @references Jansen, M. J. W. (1999) Analysis of variance designs for model output. *Computer
#'   Physics Communications*, 117, 35-43.
#' @examples
#' fit <- sparse_gp(Ozone ~ ., airquality)
#' gp_importance(fit)
#' @export
gp_importance <- function(fit) {
  fit <- check_fit(fit)
  table <- training_variables(fit)
  budget <- if (fit$model$placement$scheme == "neighbours") 4000 else 20000
  pairs <- row_pairs(nrow(table), clamp(budget %/% ncol(table), 100, 1000))
  own <- lapply(table, take_rows, pairs$own)
  count <- length(pairs$own)
  means <- function(columns) as.matrix(predict_latent(fit, as_frame(columns, count), "mean")$mean)
  usual <- means(own)
  variance <- function(values) sum(apply(values, 2L, stats::var, na.rm = TRUE))
  shares <- vapply(names(table), function(name) {
    changed <- means(replace(own, name, list(take_rows(table[[name]], pairs$other))))
    total <- variance(rbind(usual, changed))
    change <- sum(colMeans((changed - usual)^2, na.rm = TRUE)) / 2
    if (isTRUE(total > (1e-10 * fit$scales$response)^2)) min(change / total, 1) else 0
  }, 0)
  sort(shares, decreasing = TRUE)
}

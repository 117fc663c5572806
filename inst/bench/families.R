# Classes and counts beside trees and gpboost, their cost over a normal fit, and noise that varies.
source(bench_file("tables-data.R"), local = TRUE)

table <- stack_rows(names(family_tables), function(kind) {
  beside_trees(family_tables[[kind]], kind, family = if (kind == "count") stats::poisson())
})
write_table("families-tables", table)
write_table("families-summary", stack_rows(c(names(family_tables), "all"), function(kind) {
  cbind(kind, summarise_tables(table[kind == "all" | table$kind == kind, ]))
}))

# The loss is that of the tables, the mean Gamma deviance, or the RMSE of the latent surface.
fit_family <- function(name, label) {
  source(bench_file("tables-data.R"), local = TRUE)
  source(bench_file("peers-fits.R"), local = TRUE)
  loadNamespace(label)
  set.seed(1)
  surface <- function(n) {
    a <- stats::runif(n)
    b <- stats::runif(n)
    link <- sin(7 * a + 3 * b) * cos(9 * b) + (sin(31 * a - 17 * b) + cos(23 * b + 40 * a^2)) / 2
    list(rows = data.frame(a, b, y = stats::rpois(n, exp(link - 1.45))), link = link - 1.45)
  }
  if (name == "surface") truth <- surface(5000)
  data <- if (name == "surface") {
    list(train = surface(50000)$rows, test = truth$rows)
  } else {
    read_data(name)
  }
  family <- c(
    magic = "binomial", bike = "poisson", precipitation = "gamma", surface = "poisson"
  )[[name]]
  time <- seconds(found <- if (label == "leangp") {
    glm_family <- list(binomial = "binomial", poisson = "poisson", gamma = stats::Gamma("log"))
    fit <- quietly(sparse_gp(y ~ ., data$train, family = glm_family[[family]]))
    predict(fit, data$test, type = if (name == "surface") "link" else "response")
  } else {
    x <- scale(inputs(data$train))
    spatial <- ncol(x) <= 3
    fit <- gpboost::fitGPModel(
      gp_coords = x, y = as.double(data$train$y), X = intercept(x),
      likelihood = sub("binomial", "bernoulli_logit", family), cov_fct_shape = 1.5,
      cov_function = if (spatial) "matern" else "matern_ard",
      gp_approx = if (spatial) "vecchia" else "fitc", num_neighbors = 20, num_ind_points = 200
    )
    new <- scale(inputs(data$test), attr(x, "scaled:center"), attr(x, "scaled:scale"))
    predict(
      fit, gp_coords_pred = new, X_pred = intercept(new), predict_response = name != "surface"
    )$mu
  })
  loss <- switch(name,
    magic = table_loss("binomial", list(test = list(y = factor(data$test$y))), found),
    bike = table_loss("count", data, found),
    precipitation = mean(stats::Gamma()$dev.resids(data$test$y, found, 1)),
    surface = sqrt(mean((found - truth$link)^2))
  )
  data.frame(data = name, label, time, loss)
}
sets <- c("magic", "bike", "precipitation", "surface")
write_table("families-gpboost", stack_rows(sets, function(name) {
  stack_rows(c("leangp", "gpboost"), function(label) in_own_process(label, fit_family, name, label))
}))

data <- simulate_inputs(20000, 6)
data$yes <- stats::rbinom(20000, 1, stats::plogis(2 * data$y))
write_table("families-cost", stack_rows(list(approx_auto(), approx_vfe(100)), function(approx) {
  times <- vapply(list(stats::gaussian(), stats::binomial()), function(family) {
    set.seed(1)
    seconds(quietly(sparse_gp(yes ~ . - y, data, approx, family = family)))
  }, 0)
  data.frame(
    approx = format(approx), normal = times[[1]], binomial = times[[2]],
    ratio = times[[2]] / times[[1]]
  )
}))

binomial_memory <- function(rows) {
  data <- simulate_inputs(rows, 6)
  data$y <- stats::rbinom(rows, 1, stats::plogis(2 * data$y))
  before <- memory_mb("VmRSS")
  time <- seconds(fit <- quietly(sparse_gp(y ~ ., data, family = stats::binomial())))
  data.frame(rows, approx = format(fit$approx), time, added_mb = memory_mb() - before)
}
write_table("families-memory", stack_rows(c(4e4, 4e5), function(rows) {
  in_process(binomial_memory, rows)
}))

crash <- MASS::mcycle
set.seed(1)
fold <- sample(rep_len(1:10, nrow(crash)))
scores <- stack_rows(1:10, function(k) {
  test <- crash[fold == k, ]
  fit <- sparse_gp(accel ~ times, crash[fold != k, ], dispersion = ~times)
  ends <- predict(fit, test, interval = "prediction")
  rival <- mgcv::gam(list(accel ~ s(times, k = 20), ~ s(times)), mgcv::gaulss(), crash[fold != k, ])
  found <- predict(rival, test, type = "response", se.fit = TRUE)
  sd <- sqrt(found$se.fit[, 1]^2 + 1 / found$fit[, 2]^2)
  data.frame(
    part = ifelse(test$times < 14, "quiet", "loud"),
    coverage = test$accel >= ends[, 2] & test$accel <= ends[, 3],
    nlpd = vapply(seq_len(nrow(test)), function(i) gp_scores(fit, test[i, ])[["nlpd"]], 0),
    gaulss_nlpd = -stats::dnorm(test$accel, found$fit[, 1], sd, log = TRUE)
  )
})
write_table("families-dispersion", stats::aggregate(scores[-1], scores[1], mean))

# Families beside gpboost.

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
      gp_approx = if (spatial) "vecchia" else "fitc", num_neighbors = 20, num_ind_points = 200,
      params = list(maxit = as.integer(Sys.getenv("LEANGP_BENCH_STEPS", "1000")))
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

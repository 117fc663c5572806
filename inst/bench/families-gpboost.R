# Families beside gpboost. For Vecchia its Cholesky factor gives the same fits as its iterative
# solver in less time, so it is used unless many rows in many inputs would make it dense.

# The loss is that of the tables, the mean Gamma deviance, or the RMSE of the latent surface.
fit_family <- function(name, label, rows) {
  source(bench_file("tables-data.R"), local = TRUE)
  source(bench_file("peers-fits.R"), local = TRUE)
  loadNamespace(sub(" .*", "", label))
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
  if (rows < nrow(data$train)) data$train <- data$train[sample(nrow(data$train), rows), ]
  family <- c(
    magic = "binomial", bike = "poisson", precipitation = "gamma", surface = "poisson"
  )[[name]]
  time <- seconds(found <- if (label == "leangp") {
    glm_family <- list(binomial = "binomial", poisson = "poisson", gamma = stats::Gamma("log"))
    fit <- quietly(sparse_gp(y ~ ., data$train, family = glm_family[[family]]))
    predict(fit, data$test, type = if (name == "surface") "link" else "response")
  } else {
    x <- scale(inputs(data$train))
    fit <- gpboost::fitGPModel(
      gp_coords = x, y = as.double(data$train$y), X = intercept(x),
      likelihood = sub("binomial", "bernoulli_logit", family), cov_fct_shape = 1.5,
      cov_function = if (ncol(x) <= 3) "matern" else "matern_ard",
      gp_approx = tolower(sub(".* ", "", label)), num_neighbors = 20, num_ind_points = 200,
      matrix_inversion_method = if (ncol(x) <= 3 || nrow(x) <= 2000) "cholesky" else "default"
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
  data.frame(data = name, rows = nrow(data$train), label, time, loss)
}

compare <- function(sets, methods, rows = Inf) {
  stack_rows(sets, function(name) {
    stack_rows(c("leangp", paste("gpboost", methods)), function(label) {
      in_own_process(label, fit_family, name, label, rows)
    })
  })
}
write_table("families-gpboost-samples", compare(c("magic", "bike"), c("FITC", "Vecchia"), 2000))
write_table("families-gpboost-maps", compare(c("precipitation", "surface"), "Vecchia"))
write_table("families-gpboost-tables", compare(c("magic", "bike"), c("FITC", "Vecchia")))

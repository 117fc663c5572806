# Each peer, with its default optimiser. A fitter takes training rows and returns a function of new
# rows and whether variances are wanted, which gives a list of `mean` and `variance`.

inputs <- function(rows) as.matrix(rows[names(rows) != "y"]) + 0
intercept <- function(rows) matrix(1, nrow(rows))

leangp_fitter <- function(...) {
  function(train) {
    fit <- suppressWarnings(sparse_gp(y ~ ., train, ...))
    function(test, variances) {
      if (!variances) {
        return(list(mean = predict(fit, test)))
      }
      noise <- predict(fit, test, type = "dispersion")
      list(variance = predict(fit, test, se.fit = TRUE)$se.fit^2 + noise^2)
    }
  }
}

gpboost_fitter <- function(...) {
  function(train) {
    fit <- gpboost::fitGPModel(
      gp_coords = inputs(train), y = as.double(train$y), X = intercept(train), ...
    )
    function(test, variances) {
      found <- predict(
        fit,
        gp_coords_pred = inputs(test), X_pred = intercept(test), predict_var = variances
      )
      list(mean = found$mu, variance = found$var)
    }
  }
}

gpgp_fitter <- function(covariance, trend = intercept) {
  function(train) {
    fit <- GpGp::fit_model(train$y, inputs(train), trend(train), covariance, silent = TRUE)
    function(test, variances) {
      if (!variances) list(mean = GpGp::predictions(fit, inputs(test), trend(test)))
    }
  }
}

gplite_fitter <- function(train) {
  kernel <- gplite::cf_sexp()
  fit <- gplite::gp_init(
    kernel, gplite::lik_gaussian(),
    method = gplite::method_fitc(num_inducing = 200)
  )
  fit <- gplite::gp_optim(fit, inputs(train), train$y, verbose = FALSE)
  function(test, variances) {
    found <- gplite::gp_pred(fit, inputs(test), var = variances)
    list(mean = found$mean, variance = found$var + fit$lik$sigma^2)
  }
}

# Its authors' recipe: scale the inputs by a separable GP on a sample, then fit local GPs.
lagp_fitter <- function(train) {
  rows <- sample(nrow(train), min(nrow(train), 1000))
  x <- inputs(train)
  prior <- laGP::darg(list(mle = TRUE, max = 100), x[rows, ])
  global <- laGP::newGPsep(x[rows, ], train$y[rows], rep(prior$start, ncol(x)), 1e-3, dK = TRUE)
  scales <- sqrt(laGP::mleGPsep(global, tmin = prior$min, tmax = prior$max, ab = prior$ab)$d)
  found <- NULL
  function(test, variances) {
    if (is.null(found)) {
      found <<- laGP::aGP(
        sweep(x, 2, scales, "/"), train$y, sweep(inputs(test), 2, scales, "/"),
        d = list(start = 1, max = 20), g = 1e-3, omp.threads = threads, verb = 0
      )
    }
    list(mean = found$mean, variance = found$var)
  }
}

kernlab_fitter <- function(train) {
  fit <- kernlab::gausspr(inputs(train), train$y, var = 0.01, fit = FALSE)
  function(test, variances) {
    chunks <- split(test, ceiling(seq_len(nrow(test)) / 3000))
    if (!variances) {
      list(mean = unlist(lapply(chunks, function(rows) kernlab::predict(fit, inputs(rows)))))
    }
  }
}

mgcv_fitter <- function(train) {
  smooth <- sprintf("s(%s, bs = 'gp', k = 500)", toString(colnames(inputs(train))))
  fit <- mgcv::bam(reformulate(smooth, "y"), data = train)
  function(test, variances) {
    found <- predict(fit, test, se.fit = variances)
    if (variances) list(variance = c(found$se.fit)^2 + fit$sig2) else list(mean = c(found))
  }
}

gpboost_vecchia <- function(...) gpboost_fitter(..., gp_approx = "vecchia", num_neighbors = 30)

# For each data set, labels that begin with the package's name.
fitters <- list(
  kin40k = list(
    "leangp default" = leangp_fitter(),
    "leangp Vecchia, 30 neighbours" = leangp_fitter(
      approx_vecchia(predict_neighbours = 60), kernel_se()
    ),
    "gpboost Vecchia, 30 neighbours" = gpboost_vecchia(cov_function = "gaussian_ard"),
    "GpGp" = gpgp_fitter("matern25_scaledim"),
    "leangp FITC, m = 200" = leangp_fitter(approx_fitc(200)),
    "leangp FITC, m = 200, points fixed" = leangp_fitter(
      approx_fitc(200),
      learn = c("kernel", "noise")
    ),
    "gpboost FITC, m = 200" = gpboost_fitter(
      cov_function = "matern_ard", cov_fct_shape = 2.5, gp_approx = "fitc", num_ind_points = 200
    ),
    "gplite FITC, m = 200" = gplite_fitter,
    "laGP (3,000 test rows)" = lagp_fitter,
    "kernlab" = kernlab_fitter,
    "mgcv GP smooth, k = 500" = mgcv_fitter
  ),
  pol = list(
    "leangp default" = leangp_fitter(),
    "gpboost Vecchia, 30 neighbours" = gpboost_vecchia(
      cov_function = "matern_ard", cov_fct_shape = 2.5
    ),
    "GpGp" = gpgp_fitter("matern25_scaledim")
  ),
  heaton_satellite = list(
    "leangp default" = leangp_fitter(),
    "leangp Matern 1/2" = leangp_fitter(kernel = kernel_matern(1 / 2)),
    "gpboost Vecchia, 30 neighbours" = gpboost_vecchia(
      cov_function = "matern_ard", cov_fct_shape = 0.5
    ),
    "GpGp" = gpgp_fitter("exponential_scaledim", function(rows) cbind(1, inputs(rows)))
  )
)

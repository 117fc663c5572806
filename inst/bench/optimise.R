# gp_optimise() beside DiceOptim and mlr3mbo, with the same budget and as many first runs.
# Regret is the true value at the returned point, less the least possible. All have one thread.
seeds <- seq_len(as.integer(Sys.getenv("LEANGP_BENCH_SEEDS", "20")))
lgr::get_logger("mlr3")$set_threshold("error")
named <- function(values) stats::setNames(values, letters[seq_along(values)])

branin <- function(x) {
  (x[[2]] - 5.1 / (4 * pi^2) * x[[1]]^2 + 5 / pi * x[[1]] - 6)^2 +
    10 * (1 - 1 / (8 * pi)) * cos(x[[1]]) + 10 - 0.397887
}
widths <- rbind(
  c(10, 3, 17, 3.5, 1.7, 8), c(0.05, 10, 17, 0.1, 8, 14), c(3, 3.5, 1.7, 10, 17, 8),
  c(17, 8, 0.05, 10, 0.1, 14)
)
centres <- 1e-4 * cbind(
  c(1312, 1696, 5569, 124, 8283, 5886), c(2329, 4135, 8307, 3736, 1004, 9991),
  c(2348, 1451, 3522, 2883, 3047, 6650), c(4047, 8828, 8732, 5743, 1091, 381)
)
hartmann <- function(x) {
  3.32237 - sum(c(1, 1.2, 3, 3.2) * exp(-rowSums(widths * t(c(unlist(x)) - centres)^2)))
}
ackley <- function(x) {
  x <- unlist(x)
  20 + exp(1) - 20 * exp(-0.2 * sqrt(mean(x^2))) - exp(mean(cos(2 * pi * x)))
}
# The log of a support vector machine's test error. Its least value is taken to be the best seen.
houses <- split(MASS::Boston, rep_len(1:2, 506))
svm_error <- function(x) {
  fit <- e1071::svm(
    medv ~ ., houses[[1]],
    kernel = x[["kernel"]], cost = 10^x[["a"]], gamma = 10^x[["b"]], degree = x[["c"]], coef0 = 1
  )
  log(mean((stats::predict(fit, houses[[2]]) - houses[[2]]$medv)^2))
}
problem <- function(truth, lower, upper, budget, noise = 0, integers = NULL, levels = NULL) {
  list(
    truth = truth, fn = function(x) truth(x) + stats::rnorm(1, sd = noise), lower = named(lower),
    upper = named(upper), budget = budget, initial = 2 * (length(lower) + length(levels)) + 4,
    noise = noise, integers = integers, levels = levels
  )
}
problems <- list(
  Branin = problem(branin, c(-5, 0), c(10, 15), 30),
  `Hartmann-6` = problem(hartmann, rep(0, 6), rep(1, 6), 60),
  `Ackley-5` = problem(ackley, rep(-15, 5), rep(20, 5), 60),
  `noisy Branin` = problem(branin, c(-5, 0), c(10, 15), 40, noise = 2),
  SVM = problem(
    svm_error, c(-2, -4, 2), c(2.5, -1, 4), 35,
    integers = "c", levels = list(kernel = c("radial", "polynomial", "sigmoid"))
  )
)

# Each returns its best inputs. DiceOptim is told the noise, and takes no factors.
optimisers <- list(
  leangp = function(task, fn) {
    gp_optimise(
      fn, task$lower, task$upper, task$budget,
      integers = task$integers, levels = task$levels, control = gp_control(threads = 1)
    )$par
  },
  DiceOptim = function(task, fn) {
    if (!is.null(task$levels)) {
      return(NULL)
    }
    cube <- DiceDesign::lhsDesign(task$initial, length(task$lower))$design
    x <- t(task$lower + t(cube) * (task$upper - task$lower))
    steps <- task$budget - task$initial
    fit <- function(...) {
      DiceKriging::km(~1, data.frame(x), apply(x, 1, fn), control = list(trace = FALSE), ...)
    }
    if (task$noise > 0) {
      return(c(DiceOptim::noisy.optimizer(
        "AEI", list(quantile = 0.75), fit(noise.var = rep(task$noise^2, nrow(x))), steps,
        task$noise^2, fn, task$lower, task$upper,
        control = list(print.level = 0), NoiseReEstimate = FALSE
      )$best.x))
    }
    model <- DiceOptim::EGO.nsteps(
      fit(nugget = 1e-8), fn, steps, task$lower, task$upper, control = list(print.level = 0)
    )$lastmodel
    model@X[which.min(model@y), ]
  },
  mlr3mbo = function(task, fn) {
    numbers <- Map(function(name, lower, upper) {
      (if (name %in% task$integers) paradox::p_int else paradox::p_dbl)(lower, upper)
    }, names(task$lower), task$lower, task$upper)
    objective <- bbotk::ObjectiveRFun$new(
      function(xs) list(y = fn(xs)),
      do.call(paradox::ps, c(numbers, lapply(task$levels, paradox::p_fct))),
      paradox::ps(y = paradox::p_dbl(tags = "minimize")),
      properties = if (task$noise > 0) "noisy" else "deterministic"
    )
    instance <- bbotk::oi(objective, terminator = bbotk::trm("evals", n_evals = task$budget))
    loadNamespace("mlr3mbo")
    bbotk::opt("mbo", args = list(init_design_size = task$initial))$optimize(instance)
    instance$result_x_domain
  }
)

one_run <- function(name, label, seed) {
  task <- problems[[name]]
  cpu <- function() sum(proc.time()[c("user.self", "sys.self")])
  inside <- 0
  fn <- function(x) {
    began <- cpu()
    on.exit(inside <<- inside + cpu() - began)
    task$fn(x)
  }
  set.seed(seed)
  began <- cpu()
  utils::capture.output(best <- tryCatch(quietly(optimisers[[label]](task, fn)), error = identity))
  failed <- inherits(best, "error")
  if (failed) message(label, " fails on ", name, ": ", conditionMessage(best))
  step <- (cpu() - began - inside) / (task$budget - task$initial)
  if (!is.null(best)) {
    data.frame(name, label, seed, value = if (failed) NA else task$truth(best), step)
  }
}

runs <- NULL
for (seed in seeds) {
  runs <- rbind(runs, stack_rows(names(problems), function(name) {
    stack_rows(names(optimisers), function(label) one_run(name, label, seed))
  }))
  utils::write.csv(runs, output_file("optimise-runs.csv"), row.names = FALSE)
}
tuned <- runs$name == "SVM"
runs$value[tuned] <- runs$value[tuned] - min(runs$value[tuned], na.rm = TRUE)
cells <- split(runs, runs[c("label", "name")], drop = TRUE)
write_table("optimise", stack_rows(cells, function(own) {
  data.frame(
    own[1, c("name", "label")], regret = stats::median(own$value, na.rm = TRUE),
    failed = sum(is.na(own$value)), step = stats::median(own$step[!is.na(own$value)])
  )
}))

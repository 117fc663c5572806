# The tables on which the default is compared with trees. Each entry is a function that gives a list
# of `train` and `test` rows, with the response in `y`.

stored_table <- function(name, response = identity) {
  function() {
    lapply(read_data(name)[c("train", "test")], function(rows) {
      replace(rows, "y", list(response(rows$y)))
    })
  }
}

# A quarter of a small table is held out, and a fifth of a large one, less any rows with new levels.
packaged_table <- function(package, name, response, without = character()) {
  response <- substitute(response)
  function() {
    home <- new.env()
    utils::data(list = name, package = package, envir = home)
    rows <- as.data.frame(home[[name]])
    y <- eval(response, rows)
    rows <- rows[!names(rows) %in% c(all.vars(response), without)]
    names(rows) <- make.names(replace(names(rows), names(rows) == "y", "y_input"))
    rows[] <- lapply(rows, function(column) if (is.character(column)) factor(column) else column)
    rows <- droplevels(stats::na.omit(cbind(rows, y)))
    set.seed(5)
    held <- seq_len(nrow(rows)) %in% sample(nrow(rows), nrow(rows) / (4 + (nrow(rows) >= 3000)))
    known <- lapply(Filter(is.factor, rows), function(column) column %in% column[!held])
    held <- Reduce(`&`, known, held)
    list(train = rows[!held, ], test = rows[held, ])
  }
}

regression_tables <- c(
  sapply(
    c(
      "airfoil", "housing", "yacht", "gas", "elevators", "protein", "keggdirected", "cpu",
      "ailerons", "stock", "socmob", "votes", "census"
    ),
    stored_table
  ),
  ames = packaged_table("modeldata", "ames", log(Sale_Price)),
  hpc = packaged_table("modeldata", "hpc_data", log(compounds)),
  meats = packaged_table("modeldata", "meats", fat, c("water", "protein")),
  lending = packaged_table("modeldata", "lending_club", log(funded_amnt)),
  diamonds = packaged_table("ggplot2", "diamonds", log(price))
)

# More tables, on which the default's rules were checked.
further_tables <- list(
  abalone = stored_table("abalone"),
  concrete = packaged_table("modeldata", "concrete", compressive_strength),
  sacramento = packaged_table("modeldata", "Sacramento", log(price)),
  biomass = packaged_table("modeldata", "biomass", HHV, c("sample", "dataset")),
  credit = packaged_table("modeldata", "credit_data", log(Price)),
  attrition = packaged_table("modeldata", "attrition", log(MonthlyIncome)),
  servo = packaged_table("mlbench", "Servo", Class),
  ozone = packaged_table("mlbench", "Ozone", V4, "V9"),
  housing_tx = packaged_table("ggplot2", "txhousing", log(median), c("volume", "date")),
  mpg = packaged_table("ggplot2", "mpg", hwy, "cty")
)

further_classes <- list(
  binomial = list(
    alzheimer = packaged_table("modeldata", "ad_data", Class),
    cells = packaged_table("modeldata", "cells", class, "case"),
    loans = packaged_table("modeldata", "credit_data", Status),
    leavers = packaged_table("modeldata", "attrition", Attrition),
    telecom = packaged_table("modeldata", "wa_churn", churn),
    pima = packaged_table("MASS", "Pima.te", type)
  ),
  multinomial = list(
    glass = packaged_table("mlbench", "Glass", Type),
    jobs = packaged_table("modeldata", "hpc_data", class),
    vowel = packaged_table("mlbench", "Vowel", Class, "V1")
  )
)

family_tables <- list(
  binomial = list(
    magic = stored_table("magic", factor), german = stored_table("german", factor),
    sick = stored_table("sick", factor), phoneme = stored_table("phoneme", factor),
    spam = packaged_table("kernlab", "spam", type),
    sonar = packaged_table("mlbench", "Sonar", Class),
    ionosphere = packaged_table("mlbench", "Ionosphere", Class, "V2"),
    churn = packaged_table("modeldata", "mlc_churn", churn)
  ),
  multinomial = list(
    segment = stored_table("segment", factor), cmc = stored_table("cmc", factor),
    pages = stored_table("pages", factor),
    vehicle = packaged_table("mlbench", "Vehicle", Class),
    landsat = packaged_table("mlbench", "Satellite", classes)
  ),
  count = list(bike = stored_table("bike"), quakes = packaged_table("datasets", "quakes", stations))
)

# RMSE over the training sd; log loss, with probabilities clipped at 1e-4; mean Poisson deviance.
table_loss <- function(kind, data, found) {
  y <- data$test$y
  if (kind == "binomial") found <- cbind(1 - found, found)
  switch(kind,
    normal = sqrt(mean((y - found)^2)) / stats::sd(data$train$y),
    count = mean(stats::poisson()$dev.resids(y, pmax(found, 1e-4), 1)),
    -mean(log(pmax(found[cbind(seq_along(y), as.integer(y))], 1e-4)))
  )
}

# Rate 0.05, the better of 8 and 63 leaves, and as many rounds as five-fold validation picks.
lightgbm_predictions <- function(kind, data) {
  columns <- setdiff(names(data$train), "y")
  factors <- columns[vapply(data$train[columns], function(x) is.factor(x) && !is.ordered(x), NA)]
  y <- data$train$y
  rows <- function() {
    lightgbm::lgb.Dataset(
      data.matrix(data$train[columns]) + 0,
      label = as.double(y) - is.factor(y), categorical_feature = if (length(factors)) factors
    )
  }
  objective <- c(
    normal = "regression", binomial = "binary", multinomial = "multiclass", count = "poisson"
  )
  trials <- lapply(c(8, 63), function(leaves) {
    settings <- list(
      objective = objective[[kind]], num_class = if (kind == "multinomial") nlevels(y) else 1,
      learning_rate = 0.05, num_leaves = leaves, min_data_in_leaf = min(20, length(y) %/% 40),
      num_threads = threads, verbose = -1
    )
    found <- lightgbm::lgb.cv(
      settings, rows(), 3000,
      nfold = 5, early_stopping_rounds = 50, verbose = -1
    )
    list(settings = settings, rounds = found$best_iter, loss = found$best_score)
  })
  best <- trials[[which.min(vapply(trials, `[[`, 0, "loss"))]]
  fit <- lightgbm::lgb.train(best$settings, rows(), best$rounds, verbose = -1)
  predict(fit, data.matrix(data$test[columns]) + 0)
}

# ranger takes no missing values, so they become the training column's commonest value.
ranger_predictions <- function(kind, data) {
  for (name in names(Filter(anyNA, rbind(data$train, data$test)))) {
    seen <- stats::na.omit(data$train[[name]])
    usual <- if (length(seen) > 0) seen[which.max(tabulate(match(seen, seen)))] else 0
    data <- lapply(data, function(rows) `[<-`(rows, is.na(rows[[name]]), name, usual))
  }
  fit <- ranger::ranger(
    y ~ ., data$train,
    num.trees = 200, probability = is.factor(data$train$y), num.threads = threads,
    respect.unordered.factors = "order", verbose = FALSE
  )
  found <- predict(fit, data$test, num.threads = threads)$predictions
  if (kind == "binomial") found[, 2] else found
}

table_seeds <- seq_len(as.integer(Sys.getenv("LEANGP_BENCH_TABLE_SEEDS", "1")))

# The default, LightGBM and ranger on each table. Losses and times are medians over the seeds.
beside_trees <- function(tables, kind, ...) {
  stack_rows(names(tables), function(name) {
    data <- tables[[name]]()
    fit <- NULL
    ours <- function(kind, data) {
      fit <<- quietly(sparse_gp(y ~ ., data$train, na.action = stats::na.pass, ...))
      predict(fit, data$test)
    }
    runs <- lapply(list(ours, lightgbm_predictions, ranger_predictions), function(run) {
      figures <- vapply(table_seeds, function(seed) {
        set.seed(seed)
        time <- seconds(found <- run(kind, data))
        c(time = time, loss = table_loss(kind, data, found))
      }, numeric(2))
      as.list(apply(figures, 1, stats::median))
    })
    some <- data$test[seq(1, nrow(data$test), length.out = min(nrow(data$test), 3000)), ]
    data.frame(
      table = name, kind, rows = nrow(data$train), loss = runs[[1]]$loss,
      over_lightgbm = runs[[1]]$loss / runs[[2]]$loss,
      over_ranger = runs[[1]]$loss / runs[[3]]$loss,
      coverage = unname(gp_scores(fit, some)["coverage"]), time = runs[[1]]$time,
      lightgbm_time = runs[[2]]$time, ranger_time = runs[[3]]$time
    )
  })
}

summarise_tables <- function(table) {
  data.frame(
    tables = nrow(table), wins = sum(table$over_lightgbm < 1),
    over_lightgbm = stats::median(table$over_lightgbm), worst = max(table$over_lightgbm),
    over_ranger = stats::median(table$over_ranger), time = sum(table$time),
    lightgbm_time = sum(table$lightgbm_time)
  )
}

# Groups: beside lme4 and glmmTMB, under the default, at scale, and the coverage of their tests.
lectures <- read_data("lectures")
one_thread <- gp_control(threads = 1)
error_on <- function(fit, test) {
  mean((predict(fit, test, allow.new.levels = TRUE) - test$y)^2)
}
for (peer in c("lme4", "glmmTMB")) loadNamespace(peer)

# The peers have one thread, so leangp does too.
groups <- ~ (1 | s) + (1 | d) + (1 | dept)
trend <- ~ studage + lectage + service
mixed <- function(label, response, fitter) {
  own <- stats::reformulate(deparse1(groups[[2]]), response)
  whole <- stats::reformulate(c(deparse1(trend[[2]]), deparse1(groups[[2]])), response)
  time <- seconds(fit <- fitter(if (startsWith(label, "leangp")) own else whole, lectures$train))
  parts <- nlme::VarCorr(fit)
  sds <- vapply((if (label == "glmmTMB") parts$cond else parts)[c("s", "d", "dept")], sqrt, 0)
  data.frame(label, time, t(sds))
}
lectures$train$good <- lectures$train$y > 3
write_table("groups-mixed", rbind(
  mixed("leangp", "y", function(...) sparse_gp(..., trend = trend, control = one_thread)),
  mixed("lmer", "y", lme4::lmer),
  mixed("leangp, binary", "good", function(...) {
    sparse_gp(..., trend = trend, family = binomial, control = one_thread)
  }),
  mixed("glmmTMB", "good", function(...) glmmTMB::glmmTMB(..., family = binomial)),
  if (peer_limit >= 900) mixed("glmer", "good", function(...) lme4::glmer(..., family = binomial))
))
lectures$train$good <- NULL

write_table("groups-default", stack_rows(c("lectures", "wages"), function(name) {
  data <- read_data(name)
  set.seed(1)
  time <- seconds(fit <- quietly(sparse_gp(y ~ ., data$train, control = one_thread)))
  data.frame(name, time, mse = error_on(fit, data$test))
}))

# Four factors that are crossed at random, in which a few levels are common and most are rare.
set.seed(1)
crossed <- simulate_inputs(30000, 14)
counts <- c(a = 500, b = 2000, c = 6000, d = 18000)
for (name in names(counts)) {
  count <- counts[[name]]
  codes <- sample(c(seq_len(count), sample(count, 30000 - count, TRUE, 1 / (10 + seq_len(count)))))
  crossed[[name]] <- paste0(name, codes)
  crossed$y <- crossed$y + stats::rnorm(count, sd = 0.3)[codes]
}
write_table("groups-crossed", stack_rows(c(FALSE, TRUE), function(factors) {
  rows <- crossed[factors | !names(crossed) %in% names(counts)]
  time <- seconds(fit <- quietly(sparse_gp(y ~ ., rows[1:25000, ])))
  data.frame(factors, time, mse = error_on(fit, rows[-(1:25000), ]))
}))

write_table("groups-scale", stack_rows(c(2.5e5, 1e6), function(n) {
  in_process(function(n) {
    set.seed(1)
    rows <- data.frame(x = stats::runif(n), g = sample(n / 10, n, TRUE))
    rows$y <- sinpi(3 * rows$x) + stats::rnorm(n / 10, sd = 0.5)[rows$g] + stats::rnorm(n, sd = 0.5)
    time <- seconds(fit <- sparse_gp(y ~ s(x) + (1 | g), rows))
    data.frame(n, time, mb = memory_mb(), sd = hyperparameters(fit)[["g.sd"]])
  }, n)
}))

write_table("groups-coverage", stack_rows(c(4, 6, 10), function(count) {
  g <- gl(count, 17)
  treated <- rep_len(0:1, count)[g]
  covers <- parallel::mclapply(1:400, mc.cores = threads, function(seed) {
    set.seed(seed)
    rows <- data.frame(g, treated, y = stats::rnorm(count)[g] + stats::rnorm(length(g)))
    prod(confint(quietly(sparse_gp(y ~ (1 | g), rows, trend = ~treated)), "treated")) < 0
  })
  data.frame(groups = count, coverage = mean(unlist(covers)))
}))

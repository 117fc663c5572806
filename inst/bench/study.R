# What a comparison study costs beyond its fits, and what a kernel written in R costs.

# Ten approximations at five sizes on ten splits. Nothing is learned but the shared values, which
# makes the fits quickest and so the study's own share largest.
kin <- read_data("kin40k")$train
sizes <- c(25, 50, 100, 200, 400)
by_points <- c("subset", "sor", "dtc", "fitc", "vfe", "pitc", "pic", "gplasso")
grid <- rbind(
  expand.grid(approx = by_points, m = sizes, block_size = NA, neighbours = NA),
  expand.grid(approx = "local", m = NA, block_size = sizes, neighbours = NA),
  expand.grid(approx = "vecchia", m = NA, block_size = NA, neighbours = 1:5 * 10)
)
set.seed(1)
total <- seconds(study <- compare_approx(
  y ~ ., kin, grid,
  repeats = 10, shared = TRUE, learn = character(), control = gp_control(progress = TRUE)
))
exact <- update(study, "exact")
exact <- exact[exact$method == "exact", ]
spent <- c(
  fits = sum(study$fit_time + study$predict_time), shared = sum(exact$pilot_time),
  exact = sum(exact$fit_time + exact$predict_time)
)
write_table("study-time", data.frame(total, t(spent), share_outside = 1 - sum(spent) / total))
write_table("study-scores", format(summary(study, c("rmse", "nlpd", "kl_exact"))))
grDevices::png(output_file("study.png"), 1100, 600, pointsize = 15)
plot(study, "nlpd")
grDevices::dev.off()

squared_exponential <- function(a, b, parameters) {
  scales <- parameters[seq_len(ncol(a))]
  a <- t(t(a) / scales)
  b <- t(t(b) / scales)
  parameters[["sd"]]^2 * exp(tcrossprod(a, b) - outer(rowSums(a^2), rowSums(b^2), "+") / 2)
}

# Both kernels learn from the same starting values.
write_table("study-custom", stack_rows(c(2, 8), function(d) {
  rows <- kin[1:2000, c(seq_len(d), ncol(kin))]
  if (d < 8) rows$y <- sin(2 * rows[[1]]) * rows[[2]] + rows$y / 5
  start <- c(stats::setNames(rep(2, d), names(rows)[seq_len(d)]), sd = 1)
  kernels <- list(kernel_se(2, 1), kernel_custom(squared_exponential, start))
  held <- lapply(kernels, function(kernel) {
    fit <- sparse_gp(y ~ ., rows, "exact", kernel, noise_sd = 0.2, learn = character())
    predict(fit, kin[9001:10000, ])
  })
  times <- vapply(kernels, function(kernel) {
    stats::median(replicate(3, seconds(sparse_gp(y ~ ., rows, "exact", kernel, noise_sd = 0.2))))
  }, 0)
  data.frame(
    inputs = d, largest_gap = max(abs(held[[1]] - held[[2]])), built_in = times[[1]],
    custom = times[[2]], ratio = times[[2]] / times[[1]]
  )
}))

# Each approximation on the data of the paper that introduced it.

kin <- read_data("kin40k")
on_kin <- function(label, ...) measure(label, sparse_gp(y ~ ., kin$train, ...), kin$test)
exact <- on_kin("kin40k: exact, first 2,000 rows", approx_subset(rows = 1:2000), kernel_se())
start <- attr(exact, "fit")
pic <- on_kin("kin40k: PIC, m = 500, blocks of 500", approx_pic(500, block_size = 500), kernel_se())
pic_fit <- attr(pic, "fit")
puma <- read_data("pumadyn32nm")
write_table("accuracy", rbind(
  exact,
  on_kin(
    "kin40k: FITC, m = 200, from that start", approx_fitc(200),
    start = start, learn = "inducing"
  ),
  on_kin("kin40k: VFE, m = 200", approx_vfe(200), kernel_se()),
  pic,
  on_kin(
    "kin40k: its global half", approx_fitc(inducing = inducing_points(pic_fit)),
    start = pic_fit,
    learn = character()
  ),
  on_kin(
    "kin40k: its local half", approx_local(blocks = pic_fit$model$placement$partition$centres),
    start = pic_fit, learn = character()
  ),
  measure(
    "pumadyn-32nm: FITC, m = 25", sparse_gp(y ~ ., puma$train, approx_fitc(25), kernel_se()),
    puma$test
  )
))

set.seed(1)
five <- list(
  approx_subset(2000), approx_vfe(200), approx_fitc(200), approx_pic(200), approx_vecchia()
)
study <- compare_approx(y ~ ., kin$train, five, kin$test, shared = TRUE, kernel = kernel_se())
write_table("accuracy-study", as.data.frame(summary(study)))

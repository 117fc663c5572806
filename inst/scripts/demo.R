# Installs leangp and what it needs, fits data that come with R, and saves a plot.
source("inst/scripts/setup.R")
install_leangp()

library(leangp)
set.seed(1)
fit <- sparse_gp(mag ~ stations + depth, quakes)
print(summary(fit))
png("leangp-demo.png", 900, 480, res = 96)
plot(fit)
invisible(dev.off())
cat("\nThe plot is in leangp-demo.png\n")

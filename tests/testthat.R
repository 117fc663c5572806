library(testthat)
library(leangp)

test_check("leangp")

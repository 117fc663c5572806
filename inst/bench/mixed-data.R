# Ordinary data frames from R packages, with factors, ties and outliers. The response is `y`.

mixed_sources <- list(
  cars = list("datasets", "cars", dist ~ speed),
  ToothGrowth = list("datasets", "ToothGrowth", len ~ supp + dose),
  airquality = list("datasets", "airquality", Ozone ~ Solar.R + Wind + Temp + Month),
  mpg = list("ggplot2", "mpg", hwy ~ displ + year + cyl + drv + class),
  Boston = list("MASS", "Boston", medv ~ .),
  ChickWeight = list("datasets", "ChickWeight", weight ~ Time + Diet),
  quakes = list("datasets", "quakes", depth ~ lat + long + mag + stations),
  concrete = list("modeldata", "concrete", compressive_strength ~ .),
  ames = list(
    "modeldata", "ames",
    log(Sale_Price) ~ Gr_Liv_Area + Lot_Area + Year_Built + Total_Bsmt_SF + Garage_Cars +
      Bldg_Type + Central_Air + Longitude + Latitude
  ),
  txhousing = list("ggplot2", "txhousing", log(median) ~ city + year + month + log(sales)),
  diamonds = list("ggplot2", "diamonds", log(price) ~ .),
  flights = list(
    "nycflights13", "flights", air_time ~ distance + month + day + hour + origin + carrier
  )
)

# At most 125,000 complete rows, so that four fifths are 100,000. NULL without the package.
mixed_data <- function(name) {
  source <- mixed_sources[[name]]
  if (!requireNamespace(source[[1]], quietly = TRUE)) {
    return(NULL)
  }
  home <- new.env()
  utils::data(list = source[[2]], package = source[[1]], envir = home)
  frame <- model.frame(source[[3]], as.data.frame(home[[source[[2]]]]))
  names(frame) <- make.names(c("y", names(frame)[-1]), unique = TRUE)
  frame <- lapply(frame, function(column) if (is.character(column)) factor(column) else column)
  frame <- as.data.frame(frame)
  frame[sample.int(nrow(frame), min(nrow(frame), 125000)), ]
}

# An additive model: a smooth of each numeric input that has enough values, and the rest linear.
fit_additive <- function(train) {
  terms <- vapply(setdiff(names(train), "y"), function(name) {
    distinct <- length(unique(train[[name]]))
    if (is.numeric(train[[name]]) && distinct > 4) {
      sprintf("s(%s, k = %d)", name, min(10, distinct - 1))
    } else {
      name
    }
  }, "")
  mgcv::bam(reformulate(terms, "y"), data = train, discrete = nrow(train) > 5000)
}

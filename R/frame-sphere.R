#' Longitude and latitude
#'
#' In a formula, `lonlat(lon, lat)` combines two columns of degrees into one predictor, a location
#' on the sphere. Distance is measured along the chord through the Earth, in km, which keeps every
#' kernel valid on the sphere. So the fit is continuous across the date line, and has one value at
#' each pole. Up to 1,000 km, the chord is within about 0.1% of the great-circle distance. The
#' points of an sf table with a geographic CRS are read in the same way.
#'
#' The location has one length-scale, in km, and other predictors such as time have their own. In
#' [hyperparameters()] and a kernel's `inputs`, the location's name is the term as written.
#' [inducing_points()] gives three Cartesian coordinates, in km from the Earth's centre.
#'
#' @param lon Numeric: degrees east, from -180 to 180 or from 0 to 360.
#' @param lat Numeric: degrees north, from -90 to 90.
#' @return A matrix of the two columns, whose names mark it as a location on the sphere.
#' @seealso [leangp-spatial] for sf tables and rasters.
#' @references Guinness, J. and Fuentes, M. (2016) Isotropic covariance functions on spheres: some
#'   properties and modeling considerations. *Journal of Multivariate Analysis*.
#' @examples
#' fit <- sparse_gp(depth ~ lonlat(long, lat), quakes[1:300, ], kernel = kernel_matern(3 / 2))
#' hyperparameters(fit)
#' predict(fit, data.frame(long = c(182, -178), lat = -20))
#' @export
lonlat <- function(lon, lat) {
  if (!is.numeric(lon) && !all(is.na(lon))) reject("lon", "numbers of degrees", lon)
  if (!is.numeric(lat) && !all(is.na(lat))) reject("lat", "numbers of degrees", lat)
  if (length(lon) != length(lat)) reject("lat", "as long as `lon`", lat)
  matrix(c(as.double(lon), as.double(lat)), ncol = 2L, dimnames = list(NULL, sphere_labels))
}

# A location is a matrix of two columns. The column names mark it as one, since names survive
# subsetting and binding.
sphere_labels <- c("[lon]", "[lat]")
plane_labels <- c("[x]", "[y]")
space_labels <- c("[x]", "[y]", "[z]")

on_sphere <- function(type) identical(type$labels, sphere_labels)

is_place <- function(type) on_sphere(type) || identical(type$labels, plane_labels)

earth_radius <- 6371.0088

#' Degrees as km from the Earth's centre
#' @param degrees Matrix of longitude and latitude.
#' @param name String: the term, for messages.
#' @noRd
sphere_points <- function(degrees, name) {
  beyond <- function(k, limit) degrees[which(abs(degrees[, k]) > limit + 1e-9)[1L], k]
  if (!is.na(beyond(1L, 360))) {
    abort(
      "data", "`", name, "` has a longitude of ", format(beyond(1L, 360)), ", which is not in ",
      "degrees. Projected coordinates need their own CRS, or can be plain inputs."
    )
  }
  if (!is.na(beyond(2L, 90))) {
    abort(
      "data", "`", name, "` has a latitude of ", format(beyond(2L, 90)), ", beyond 90 degrees. ",
      "Are the columns swapped? Longitude comes first."
    )
  }
  lon <- degrees[, 1L] / 180
  lat <- degrees[, 2L] / 180
  points <- earth_radius * c(cospi(lat) * cospi(lon), cospi(lat) * sinpi(lon), sinpi(lat))
  matrix(points, ncol = 3L, dimnames = list(NULL, space_labels))
}

#' Whether each of a model's inputs is one of several that share a length-scale
#' @noRd
is_bundled <- function(scales) scales$bundle != scales$inputs

#' Give the columns of each bundle one spread and reach, as they have one length-scale
#' @noRd
pool_bundles <- function(scales) {
  bundle <- scales$bundle
  for (name in unique(bundle[duplicated(bundle)])) {
    own <- bundle == name
    varies <- scales$reach[own] > 0
    if (any(varies)) scales$spread[own] <- sqrt(mean(scales$spread[own]^2 * varies))
    scales$reach[own] <- max(scales$reach[own])
  }
  scales
}

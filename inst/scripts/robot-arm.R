# An arm in a plane has equal links and one angle for each joint. The response is the distance from
# its tip to a fixed point, measured with noise.
robot_arm <- function(n, joints = 6, noise_sd = 0.02) {
  angles <- matrix(runif(n * joints, -pi / 2, pi / 2), n)
  colnames(angles) <- paste0("joint", seq_len(joints))
  headings <- angles %*% upper.tri(diag(joints), diag = TRUE)
  tip <- rowMeans(exp(1i * headings))
  data.frame(angles, distance = Mod(tip - (0.4 + 0.3i)) + rnorm(n, sd = noise_sd))
}

# Records `estimate` and `se` under each study design with sandwich and clubSandwich. Run it in this folder.
suppressMessages({library(splines); library(sandwich); library(clubSandwich); library(jsonlite)})

set.seed(11)
n <- 360
school <- sample(24, n, replace = TRUE, prob = 1 + (1:24) / 6)
rows <- data.frame(x = round(runif(n) * 0.7 + runif(24)[school] * 0.3, 5), school = school, weight = round(rlnorm(n, 4, 0.6), 2))
rows$age <- round(40 + 10 * rows$x + rnorm(n, sd = 8), 1)
rows$region <- sample(c("east", "north", "west"), n, replace = TRUE)
rows$firm <- paste0("f", sample(rep_len(1:60, n)))
rows$y <- round(sin(6 * rows$x) + 0.03 * rows$age + rnorm(24, sd = 0.5)[school] + rnorm(n, sd = 0.3 + rows$x), 5)
write.csv(rows, "survey.csv", row.names = FALSE, quote = FALSE)

knots <- c(0.3, 0.5, 0.7)
points <- c(0.15, 0.4, 0.62, 0.85)
all_knots <- c(rep(min(rows$x), 3), knots, rep(max(rows$x), 3))
cases <- list()
for (weighted in c(FALSE, TRUE)) for (controls in list(character(), c("age", "region"), c("age", "firm"))) {
  w <- if (weighted) rows$weight else rep(1, n)
  z <- model.matrix(reformulate(c("1", controls)), rows)[, -1, drop = FALSE]
  z <- sweep(z, 2, colSums(z * w) / sum(w))
  design <- sqrt(w) * cbind(splineDesign(all_knots, rows$x, 3), z)
  model <- lm(I(sqrt(w) * rows$y) ~ 0 + design)
  for (clustered in c(FALSE, TRUE)) for (j in 0:3) {
    v <- if (clustered) vcovCR(model, rows$school, c("CR0", "CR1S", "CR2", "CR3")[j + 1]) else vcovHC(model, paste0("HC", j))
    at <- rbind(splineDesign(all_knots, points, 3), splineDesign(all_knots, points, 3, derivs = 1))
    at <- cbind(at, matrix(0, nrow(at), ncol(z)))
    if (length(controls)) at <- rbind(at, seq_len(ncol(at)) == 7)
    cases[[length(cases) + 1]] <- list(
      weighted = weighted, clustered = clustered, controls = I(controls), vce = paste0("hc", j),
      estimate = drop(at %*% coef(model)), se = sqrt(diag(at %*% as.matrix(v) %*% t(at)))
    )
  }
}
lines <- vapply(cases, toJSON, "", auto_unbox = TRUE, digits = I(12))
writeLines(c("[", paste(lines, collapse = ",\n"), "]"), "r.json")

# An unbalanced panel, some of whose cells have two rows, clustered two ways.
cells <- expand.grid(year = 1:25, firm = 1:20)[sample(500, 420, replace = TRUE), ]
cells$x <- round(0.4 * runif(420) + 0.3 * runif(20)[cells$firm] + 0.3 * runif(25)[cells$year], 5)
cells$y <- round(sin(6 * cells$x) + rnorm(20)[cells$firm] + rnorm(25)[cells$year] + rnorm(420), 5)
write.csv(cells, "panel.csv", row.names = FALSE, quote = FALSE)
all_knots <- c(rep(min(cells$x), 3), knots, rep(max(cells$x), 3))
design <- splineDesign(all_knots, cells$x, 3)
model <- lm(cells$y ~ 0 + design)
at <- splineDesign(all_knots, points, 3)
cases <- lapply(setNames(0:3, paste0("hc", 0:3)), function(j) {
  v <- vcovCL(model, cells[c("firm", "year")], type = paste0("HC", j), cadjust = j > 0)
  list(estimate = drop(at %*% coef(model)), se = sqrt(diag(at %*% v %*% t(at))))
})
writeLines(toJSON(cases, digits = I(12)), "two_way.json")
cat(R.version.string, format(packageVersion("sandwich")), format(packageVersion("clubSandwich")), "\n")

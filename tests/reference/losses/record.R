# Writes rows.csv and r.json: a synthetic sample, and what glm with sandwich, quantreg and mgcv return on it.
library(jsonlite); library(quantreg); library(sandwich); library(splines); library(mgcv)
set.seed(1); n <- 400
rows <- data.frame(x = runif(n), school = sample(30, n, TRUE), weight = runif(n, 0.5, 3), years = runif(n, 1, 4))
rows$z <- rows$x + rnorm(n); rows$region <- letters[1 + rows$school %% 4]
eta <- sin(5 * rows$x) + 0.4 * rows$z + rnorm(30, 0, 0.4)[rows$school]
rows$event <- rbinom(n, 1, plogis(eta)); rows$count <- rpois(n, rows$years * exp(eta)); rows$wage <- eta + rt(n, 4)
write.csv(rapply(rows, function(v) round(v, 5), "numeric", how = "replace"), "rows.csv", row.names = FALSE, quote = FALSE)
rows <- read.csv("rows.csv"); at <- c(0.1, 0.4, 0.62, 0.9)
basis <- function(x, order) splineDesign(c(rep(min(rows$x), order), 0.3, 0.5, 0.7, rep(max(rows$x), order)), x, order)

families <- list()
for (family in c("binomial", "poisson")) for (weighted in c(FALSE, TRUE)) for (clustered in c(FALSE, TRUE)) {
  w <- if (weighted) rows$weight else rep(1, n); z <- rows$z - weighted.mean(rows$z, w)
  case <- list(family = family, weighted = weighted, clustered = clustered)
  for (order in 3:4) {
    P <- basis(rows$x, order); control <- glm.control(1e-14, 100)
    fit <- if (family == "binomial") glm(rows$event ~ 0 + P + z, quasibinomial, weights = w, control = control) else
      glm(rows$count ~ 0 + P + z + offset(log(rows$years)), quasipoisson, weights = w, control = control)
    V <- if (clustered) vcovCL(fit, rows$school, "HC0", cadjust = FALSE) else vcovHC(fit, "HC0")
    terms <- cbind(basis(at, order), 0); terms <- rbind(terms, terms[4, ] - terms[2, ], c(0 * terms[1, -1], 1))
    case[[paste0("order", order)]] <- list(value = c(terms %*% coef(fit)), se = sqrt(rowSums(terms %*% V * terms)))
  }
  families <- c(families, list(case))
}

quantiles <- list()
for (tau in c(0.1, 0.5, 0.85)) for (weighted in c(FALSE, TRUE)) {
  w <- if (weighted) rows$weight else rep(1, n); P <- basis(rows$x, 3)
  e <- rows$wage - fitted(rq(rows$wage ~ 0 + P + rows$z + model.matrix(~ rows$region)[, -1], tau, weights = w))
  quantiles <- c(quantiles, list(list(tau = tau, weighted = weighted, loss = sum(w * e * (tau - (e < 0))))))
}

smooth <- gam(wage ~ s(x, k = 20), data = rows, method = "REML")
mgcv <- list(estimate = c(predict(smooth, data.frame(x = at))), edf = sum(smooth$edf))
write_json(list(at = at, families = families, quantiles = quantiles, mgcv = mgcv), "r.json", auto_unbox = TRUE, digits = 12)

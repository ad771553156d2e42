# Run by `make install-test`, against the installed package. SOVSMM_ROOT is the top of the repository.
library(sovsmm)

root <- Sys.getenv("SOVSMM_ROOT")
file <- file.path(root, "examples", "simulated.csv")
data <- read.csv(file, comment.char = "#")
scratch <- tempfile("with space ")
dir.create(scratch)
setwd(scratch)

coarse <- list(grid.income = 11, grid.debt = 41, simulation.paths = 4)
short <- c(coarse, list(
  search.evaluations = 24, search.chains = 2, search.min_window_share = 0, bootstrap.draws = 200, estimate.beta = c(0.95, 0.99),
  inference.points = 8, inference.seeds = 8, inference.samples = 50, inference.resamples = 0, inference.rounds = 0,
  inference.checks = FALSE
))

fit <- smm_estimate("argentina", data = data, set = short, workers = 1, quiet = TRUE)
from_file <- smm_estimate("argentina", data = file, set = short, workers = 1, quiet = TRUE)
beta <- fit$json$parameters$beta
stopifnot(
  "a frame gives the estimate of its file" = identical(fit$json, from_file$json),
  "runs get new directories" = basename(from_file$directory) == "argentina-2",
  "a run loads" = identical(smm_load(fit$directory), fit),
  "a run resumes" = identical(smm_resume(fit, quiet = TRUE), fit),
  "a vector is a list" = beta$bounds$low == 0.95,
  "the parameters are in order" = identical(names(coef(fit)), unlist(fit$json$order$parameters)),
  "the table holds the JSON" = fit$parameters["beta", "low"] == beta$intervals[[fit$json$inference$interval]]$low,
  "the covariance is that of the errors" = isTRUE(all.equal(sqrt(vcov(fit)["beta", "beta"]), beta$std_error)),
  "the data arrive" = isTRUE(all.equal(fit$moments["mean(spread)", "data"], mean(data$spread))),
  "it prints" = any(grepl("mean(debt)", capture.output(print(fit)), fixed = TRUE)),
  "it shows in a notebook" = grepl("|beta", knitr::knit_print(fit), fixed = TRUE)
)

moments_of <- function(data) smm_bootstrap("argentina", data = data, set = list(bootstrap.draws = 200), quiet = TRUE)$moments
stopifnot(
  "a time series has its dates" = identical(moments_of(ts(data[-1], start = 1993, frequency = 4)), moments_of(file)),
  "row names are dates" = identical(moments_of(data.frame(data[-1], row.names = data[[1]])), moments_of(file))
)

same <- smm_counterfactual(fit, list(haircut = 0.73), points = 40, workers = 1, quiet = TRUE)
swept <- smm_sweep("argentina", list(beta = c(0.97, 0.9756)), set = coarse, workers = 1, quiet = TRUE)
alone <- smm_simulate("argentina", set = c(coarse, beta = 0.9756), quiet = TRUE)
paths <- smm_impulse("partial-default", shock = c(-2, -3), set = list(grid.income = 7, grid.debt = 40), quiet = TRUE)
error <- tryCatch(smm_simulate("argentina", set = list(bta = 1), quiet = TRUE), sovsmm_error = conditionMessage)
stopifnot(
  "an estimate is a spec" = smm_simulate(fit, quiet = TRUE)$moments["mean(debt)", "model"] == fit$moments["mean(debt)", "model"],
  "no change has no effect" = identical(as.numeric(same$moments["mean(debt)", c("difference", "low", "high")]), c(0, 0, 0)),
  "a sweep has its values" = identical(swept$beta, c(0.97, 0.9756)),
  "a sweep has its moments" = swept[2, "mean(debt)"] == alone$moments["mean(debt)", "model"],
  "a solution has every state" = length(smm_solve("argentina", set = coarse, quiet = TRUE)$price) == 11 * 41,
  "a vector repeats its flag" = all(c(-2, -3) %in% paths$shock),
  "a report has its page" = file.exists(smm_report(fit, figures = "none", quiet = TRUE)),
  "an error has the message" = grepl("did you mean \"beta\"", error)
)

# The manual's example, with the preset made short.
manual <- paste(readLines(file.path(root, "docs", "clients.md")), collapse = "\n")
stopifnot(file.symlink(file.path(root, "examples"), "examples"))
smm_estimate <- function(spec, ..., set = NULL) sovsmm::smm_estimate(spec, ..., set = short, quiet = TRUE)
invisible(capture.output(eval(parse(text = regmatches(manual, regexec("(?s)```r\n(.*?)```", manual, perl = TRUE))[[1]][2]))))

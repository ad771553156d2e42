# The commands, as functions.

path_of <- function(spec) {
  path <- if (inherits(spec, "sovsmm_result")) spec$directory else spec
  if (!is.character(path)) {
    stop("a spec is a preset's name, a file, a run's directory, or the result of smm_estimate", call. = FALSE)
  }
  path.expand(path)
}

smm_run <- function(command, ..., quiet = FALSE) {
  arguments <- list(...)
  named <- if (is.null(names(arguments))) logical(length(arguments)) else nzchar(names(arguments))
  options <- arguments[named]
  if (!is.null(options[["data"]]) && !is.character(options[["data"]])) {
    scratch <- tempfile()
    dir.create(scratch)
    on.exit(unlink(scratch, recursive = TRUE))
    options[["data"]] <- write_data(options[["data"]], file.path(scratch, "data.csv"))
  }
  paths <- intersect(c("data", "out"), names(Filter(is.character, options)))
  options[paths] <- lapply(options[paths], path.expand)
  json <- call_program(c(command, unlist(lapply(arguments[!named], path_of)), flags(options)), quiet)
  new_result(json, options[["out"]])
}

free_run <- function(spec) {
  stem <- file.path("runs", sub("[.]toml$", "", basename(path_of(spec))))
  n <- 1
  while (file.exists(paste0(stem, "-", n))) n <- n + 1
  paste0(stem, "-", n)
}

smm_estimate <- function(spec, ..., out = free_run(spec)) smm_run("estimate", spec, ..., out = out)

smm_stderr <- function(spec, ..., out = free_run(spec)) smm_run("stderr", spec, ..., out = out)

smm_load <- function(directory) new_result(jsonlite::read_json(file.path(directory, "result.json")), directory)

smm_resume <- function(directory, ...) new_result(smm_run("resume", directory, ...)$json, path_of(directory))

smm_simulate <- function(spec, ...) smm_run("simulate", spec, ...)

smm_bootstrap <- function(spec, ...) smm_run("bootstrap", spec, ...)

smm_counterfactual <- function(spec, change, ...) smm_run("counterfactual", spec, change = change, ...)

smm_report <- function(...) smm_run("report", ...)$json[["page"]]

smm_sweep <- function(spec, over, ...) {
  result <- smm_run("sweep", spec, over = over, ...)
  keys <- vapply(result$json$axes, `[[`, "", "key")
  table <- as_table(lapply(result$json$points, function(point) {
    moments <- stats::setNames(point$moments[unlist(result$json$order)], unlist(result$json$order))
    c(stats::setNames(point$values, keys), moments, list(loss = point[["loss"]], failure = point[["failure"]][["message"]]))
  }))
  table[keys] <- utils::type.convert(table[keys], as.is = TRUE)
  structure(table, warnings = result$warnings)
}

written <- function(command, file, spec, ..., out = NULL) {
  if (is.null(out)) {
    out <- tempfile()
    on.exit(unlink(out, recursive = TRUE))
  }
  result <- smm_run(command, spec, ..., out = out)
  structure(utils::read.csv(file.path(out, file), check.names = FALSE), warnings = result$warnings)
}

smm_solve <- function(spec, ..., figures = "none") written("solve", "solution.csv", spec, ..., figures = figures)

smm_impulse <- function(spec, ...) written("impulse", "impulse.csv", spec, ...)

# A command's JSON, as tables.

# Keeps the rows' numbers and text, and leaves what is nested to the JSON.
as_table <- function(rows, order = NULL) {
  if (!is.null(names(rows))) {
    rows <- rows[union(intersect(unlist(order), names(rows)), names(rows))]
  }
  columns <- unique(unlist(lapply(rows, function(row) names(Filter(Negate(is.list), row)))))
  cells <- lapply(columns, function(column) {
    unlist(lapply(rows, function(row) if (is.null(row[[column]])) NA else row[[column]]), use.names = FALSE)
  })
  data.frame(stats::setNames(cells, columns), row.names = names(rows), check.names = FALSE)
}

parameter_table <- function(json) {
  kind <- json[["inference"]][["interval"]]
  as_table(lapply(json[["parameters"]], function(row) {
    c(row[intersect(c("estimate", "std_error"), names(row))], if (!is.null(kind)) row[["intervals"]][[kind]], row)
  }), json[["order"]])
}

moment_table <- function(json) {
  moments <- c(json[["moments"]], json[["other_moments"]])
  as_table(Map(function(name, row) {
    if (is.list(row)) {
      ends <- row[["interval"]]
      c(row[names(row) != "interval"], if (!is.null(ends)) list(low = ends[[1]], high = ends[[2]]))
    } else if (!is.null(json[["std_errors"]])) {
      list(data = row, std_error = json[["std_errors"]][[name]])
    } else {
      list(model = row)
    }
  }, names(moments), moments), json[["order"]])
}

warning_table <- function(json) {
  coded <- if ("diagnostics" %in% names(json)) json[["diagnostics"]] else json[["warnings"]]
  data.frame(code = vapply(coded, `[[`, "", "code"), message = vapply(coded, `[[`, "", "message"))
}

new_result <- function(json, directory = NULL) {
  structure(class = "sovsmm_result", list(
    parameters = parameter_table(json), moments = moment_table(json), warnings = warning_table(json),
    json = json, directory = if (!is.null(directory)) normalizePath(directory)
  ))
}

shown_tables <- function(x) {
  hidden <- c("meaning", "start", "data_from", "std_error_from", "model_std_error", "fresh", "simulation_error")
  lapply(Filter(nrow, list(x$parameters, x$moments)), function(table) table[setdiff(names(table), hidden)])
}

shown_notes <- function(x) {
  figures <- unlist(x$json[c("loss", "welfare_gain", "long_run_welfare_gain")])
  c(sprintf("%s: %.4g", names(figures), figures), sprintf("Warning: %s", x$warnings$message))
}

print.sovsmm_result <- function(x, digits = 4, ...) {
  writeLines(as.character(x$json[["title"]]))
  for (table in shown_tables(x)) {
    cat("\n")
    print(table, digits = digits, ...)
  }
  for (note in shown_notes(x)) writeLines(c("", strwrap(note)))
  invisible(x)
}

knit_print.sovsmm_result <- function(x, ...) { # nolint: object_name_linter. A method of knitr's generic.
  tables <- vapply(shown_tables(x), function(table) paste(knitr::kable(table, digits = 4), collapse = "\n"), "")
  knitr::asis_output(paste(c(x$json[["title"]], tables, shown_notes(x)), collapse = "\n\n"))
}

coef.sovsmm_result <- function(object, ...) {
  stats::setNames(object$parameters$estimate, row.names(object$parameters))
}

vcov.sovsmm_result <- function(object, ...) {
  rows <- object$json[["inference"]][["covariance"]]
  if (is.null(rows)) {
    stop("this result has no covariance of its estimates", call. = FALSE)
  }
  labels <- row.names(object$parameters)
  matrix(unlist(rows), length(labels), byrow = TRUE, dimnames = list(labels, labels))
}

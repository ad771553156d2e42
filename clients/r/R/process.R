# Finding the sovsmm program, and running it.

binary <- function() {
  path <- Sys.which(Sys.getenv("SOVSMM_BINARY", "sovsmm"))
  if (!nzchar(path)) {
    stop("cannot find the sovsmm program: put it on the path, or name it in SOVSMM_BINARY", call. = FALSE)
  }
  unname(path)
}

# The fewest digits that give back the number.
exact <- function(x) {
  text <- sprintf("%.15g", x)
  lossy <- is.finite(x) & suppressWarnings(as.numeric(text)) != x
  text[lossy] <- sprintf("%.17g", x[lossy])
  ifelse(is.na(x), NA, text)
}

words <- function(value) {
  if (is.logical(value)) tolower(value) else if (is.numeric(value)) exact(as.numeric(value)) else as.character(value)
}

setting <- function(value) {
  if (length(value) <= 1 && !inherits(value, "AsIs")) {
    return(paste(words(value), collapse = ""))
  }
  items <- if (is.character(value)) encodeString(value, quote = "\"") else words(value)
  paste0("[", paste(items, collapse = ","), "]")
}

# Spells named arguments as flags. A vector repeats its flag, and one with names gives it KEY=VALUE.
flags <- function(options) {
  unlist(Map(function(name, value) {
    values <- if (is.null(names(value))) {
      words(value)
    } else {
      spell <- if (name == "over") function(x) paste(words(x), collapse = ",") else setting
      paste0(names(value), "=", vapply(value, spell, ""))
    }
    sprintf("--%s=%s", gsub("_", "-", name), values)
  }, names(options), options), use.names = FALSE)
}

write_data <- function(data, path) {
  if (stats::is.ts(data)) {
    per_year <- stats::frequency(data)
    part <- c("1" = "", "4" = "Q", "12" = "M")[as.character(per_year)]
    if (is.na(part) || is.null(colnames(data))) {
      stop("a time series must be annual, quarterly or monthly, and have named columns", call. = FALSE)
    }
    years <- round(stats::time(data) * per_year) %/% per_year
    data <- data.frame(date = paste0(years, part, if (per_year > 1) stats::cycle(data)), data, check.names = FALSE)
  }
  data <- as.data.frame(data)
  if (is.character(attr(data, "row.names"))) {
    data <- data.frame(date = row.names(data), data, check.names = FALSE)
  }
  numbers <- vapply(data, is.numeric, TRUE)
  data[numbers] <- lapply(data[numbers], words)
  utils::write.csv(data, path, row.names = FALSE, na = "", quote = which(!numbers), fileEncoding = "UTF-8")
  path
}

# Returns a command's JSON. Its log is shown as it comes, since a run may take hours.
call_program <- function(arguments, quiet) {
  output <- tempfile()
  on.exit(unlink(output))
  command <- paste(c(shQuote(c(binary(), arguments, "--json")), "2>&1 >", shQuote(output)), collapse = " ")
  # cmd.exe drops the outer quotes of a line that starts with one.
  connection <- pipe(if (.Platform$OS.type == "windows") paste0("\"", command, "\"") else command, "r", encoding = "UTF-8")
  log <- character()
  tryCatch(
    while (length(line <- readLines(connection, 1))) {
      log <- c(log, line)
      if (!quiet) message(line)
    },
    finally = status <- close(connection)
  )
  if (!identical(status, 0L)) {
    first <- max(1, which(startsWith(log, "sovsmm: ")))
    stop(errorCondition(paste(log[seq_along(log) >= first], collapse = "\n"), class = "sovsmm_error"))
  }
  jsonlite::read_json(output)
}

\name{sovsmm}
\alias{sovsmm}
\alias{smm_estimate}
\alias{smm_stderr}
\alias{smm_simulate}
\alias{smm_bootstrap}
\alias{smm_counterfactual}
\alias{smm_sweep}
\alias{smm_solve}
\alias{smm_impulse}
\alias{smm_report}
\alias{smm_resume}
\alias{smm_load}
\alias{smm_run}
\title{Estimate sovereign-default models by simulated moments}
\description{
Each function runs the \command{sovsmm} command of its name. The program must be on the path, or be named in
the environment variable \env{SOVSMM_BINARY}. \code{smm_load} opens a finished estimate.
}
\usage{
smm_estimate(spec, ..., out = free_run(spec))
smm_stderr(spec, ..., out = free_run(spec))
smm_simulate(spec, ...)
smm_bootstrap(spec, ...)
smm_counterfactual(spec, change, ...)
smm_sweep(spec, over, ...)
smm_solve(spec, ..., figures = "none")
smm_impulse(spec, ...)
smm_report(...)
smm_resume(directory, ...)
smm_load(directory)
smm_run(command, ..., quiet = FALSE)
}
\arguments{
\item{spec}{A preset's name, a file, a run's directory, or the result of \code{smm_estimate}.}
\item{...}{The command's flags: \code{workers = 4}, or \code{set = list(beta = 0.95)}. \code{data} is a data
  frame, a time series or a file. For \code{smm_report} and \code{smm_run}, unnamed arguments are runs or specs.}
\item{out}{The run's directory. By default it is a new one under \file{runs}.}
\item{change}{The new values, as in \code{list(haircut = 0.5)}.}
\item{over}{The values of one or two parameters, as in \code{list(beta = c(0.9, 0.95))}.}
\item{figures}{The formats in which to draw the solution, if \code{out} is given.}
\item{directory}{A run's directory.}
\item{command}{The name of any command.}
\item{quiet}{Whether to hide the log. Every function that runs a command takes it.}
}
\value{
\code{smm_sweep}, \code{smm_solve} and \code{smm_impulse} return a data frame, with the attribute \code{warnings}.
\code{smm_report} returns the path of its page. The others return a list with the data frames \code{parameters},
\code{moments} and \code{warnings}, the whole \code{json}, and the run's \code{directory}. An estimate has
\code{coef} and \code{vcov} methods. A command that fails raises an error of class \code{sovsmm_error}.
}
\examples{
\dontrun{
fit <- smm_estimate("argentina")
coef(fit)
}
}

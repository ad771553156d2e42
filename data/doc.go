// Package data reads time series from the files that publishers and statistical programs write, and
// prepares them for moments.
//
// [Inspect] lists what a file holds. [Load] makes a [Sample] as a [Config] describes it: each series is
// found in a file, or computed by a formula; aligned to the sample's frequency; seasonally adjusted;
// logged; detrended over the filter's window; and cut to the sample.
//
// Where a file can be read in two ways that differ, it is refused, and the error names the field of
// [Source] that chooses. A cell that cannot be used is an error only if the sample needs it.
package data

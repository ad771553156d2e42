# Writes the series of write.py as R does. Run it in written/.
d <- data.frame(
  date = seq(as.Date("1958-07-01"), by = "quarter", length.out = 12),
  output = 400 + 1.25 * 0:11,
  spread = c(NA, NA, 0.5 * 2:11 - 2)
)
write.table(d, "r_table.txt")
write.table(d, "r_table_unquoted.txt", quote = FALSE, na = "")
write.csv2(transform(d, date = as.numeric(date)), "r_days.csv", row.names = FALSE)
capture.output(print(ts(d[-1], start = c(1958, 3), frequency = 4)), file = "r_printed.txt")
foreign::write.dta(d, "r_foreign_108.dta", version = 6)
foreign::write.dta(d, "r_foreign_110.dta", version = 7)
d$spread[1] <- haven::tagged_na("z")
d$note <- strrep("long ", 10)
haven::write_dta(d, "r_haven_113.dta", version = 8)
haven::write_dta(d, "r_haven_118.dta", version = 14, strl_threshold = 20)

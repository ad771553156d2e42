"""Write the files in written/ with other people's libraries. Run it in that folder, and then write.R.

Each holds the made-up quarterly series that formats_test.go expects.
"""

import datetime
import zipfile

import numpy as np
import pandas as pd
import scipy.io
import xlwt

QUARTERS = pd.period_range("1958Q3", periods=12, freq="Q")  # across the origin of Stata's dates
STARTS = QUARTERS.to_timestamp()
OUTPUT = 400 + 1.25 * np.arange(12)
SPREAD = np.where(np.arange(12) < 2, np.nan, 0.5 * np.arange(12) - 2)
FRAME = pd.DataFrame({"date": STARTS, "output": OUTPUT, "spread": SPREAD})


def stata() -> None:
    stamp = datetime.datetime(2001, 1, 1)
    frame = FRAME.astype({"output": "float32"}).assign(country=pd.Categorical(["Perú"] * 12), note="ñ" * 3)
    for version, dates, order in [(114, "tq", ">"), (117, "td", "<"), (118, "tc", ">"), (119, "tm", "<")]:
        long_strings = {"convert_strl": ["note"]} if version > 114 and order == "<" else {}
        frame.to_stata(f"pandas_{version}.dta", write_index=False, version=version, convert_dates={"date": dates}, byteorder=order,
                       time_stamp=stamp, variable_labels={"output": "Real GDP"}, **long_strings)


def matlab() -> None:
    datenum = np.array([day.toordinal() + 366.0 for day in STARTS])
    labels = np.array([str(quarter) for quarter in QUARTERS])
    matrix = np.column_stack([OUTPUT, SPREAD])
    names = np.array(["output", "spread"], dtype=object)
    scipy.io.savemat("scipy_vectors.mat", {"output": OUTPUT, "spread": SPREAD, "t": datenum, "beta": 0.9}, do_compression=True)
    scipy.io.savemat("scipy_struct.mat", {"s": {"dates": labels, "output": OUTPUT.astype("float32"), "spread": SPREAD}})
    scipy.io.savemat("scipy_matrix.mat", {"X": matrix, "names": names, "time": 1958.5 + np.arange(12) / 4}, oned_as="column")
    scipy.io.savemat("scipy_parts.mat", {"output": OUTPUT, "quarter": QUARTERS.quarter.to_numpy("uint8"), "spread": SPREAD,
                                         "year": QUARTERS.year.to_numpy("int16")})
    cells = np.array([["date", "output", "spread"], *zip(labels, OUTPUT, SPREAD)], dtype=object)
    scipy.io.savemat("scipy_cells.mat", {"raw": cells}, do_compression=True)


def excel(name: str, from_1904: bool) -> None:
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    # Strings that fill more than one record come first, so that the header's are read after the break.
    notes = book.add_sheet("notes")
    notes.write(0, 0, "n" * 8200 + "ω" * 20)
    notes.write_rich_text(1, 0, [("rich ", xlwt.Font()), ("text", xlwt.easyfont("bold on"))])
    sheet = book.add_sheet("año")
    for column, header in enumerate(FRAME.columns):
        sheet.write(0, column, header)
    for row, (day, output, spread) in enumerate(zip(STARTS, OUTPUT, SPREAD), 1):
        sheet.write(row, 0, day.date(), xlwt.easyxf(num_format_str="mmm\\-yy"))
        sheet.write(row, 1, output)
        if np.isnan(spread):
            sheet.row(row).set_cell_error(2, "#N/A!")
        else:
            sheet.write(row, 2, spread / 100, xlwt.easyxf(num_format_str="0.0%"))
    book.save(name)


def text() -> None:
    local = FRAME.assign(date=STARTS.tz_localize("Asia/Tokyo").tz_convert("UTC"))
    local.to_csv("pandas_utc.csv", index=False)
    FRAME.to_csv("pandas_spaces.txt", sep=" ", index=False)
    FRAME.set_index("date").to_string("pandas_printed.txt", na_rep="")
    np.savetxt("numpy.txt", np.column_stack([1958.5 + np.arange(12) / 4, OUTPUT, SPREAD]), header="t output spread")
    with zipfile.ZipFile("archive.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        wide = FRAME.set_index(QUARTERS.astype(str)).drop(columns="date").T.rename_axis("Indicator Name")
        archive.writestr("Metadata_Country_API_X.csv", "Country Code,Region\nXXX,None\n")
        archive.writestr("API_X.csv", '\ufeff"Data Source","Made up",\n\n' + wide.to_csv())
        archive.writestr("[Content_Types].xml", "<Types/>")


stata()
matlab()
excel("xlwt.xls", from_1904=False)
excel("xlwt_1904.xls", from_1904=True)
FRAME.to_excel("pandas.ods", engine="odf", index=False)
FRAME.to_excel("pandas.xlsx", index=False)
text()

"""Print as JSON what pandas reads in each publisher's file of a folder, told where its table is.

The result maps a file to its series. A series has its sheet, the labels or the position that find it, and its values.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TypedDict

import pandas as pd
import xlrd
from openpyxl.utils import get_column_letter

FOLDER = Path(sys.argv[1])


class Series(TypedDict):
    sheet: str
    labels: list[str]
    values: dict[str, float]


def one(cells: "pd.Series[str]", labels: list[str], sheet: str = "") -> Iterator[Series]:
    numbers = pd.to_numeric(cells, errors="coerce").dropna()
    if len(numbers):
        yield Series(sheet=sheet, labels=labels, values={str(date): float(value) for date, value in numbers.items()})


def columns(frame: pd.DataFrame, sheet: str = "") -> Iterator[Series]:
    for name in frame.columns:
        yield from one(frame[name], [str(name)], sheet)


def rows(frame: pd.DataFrame, keys: list[str]) -> Iterator[Series]:
    years = [name for name in frame.columns if name.isdigit()]
    for _, row in frame.iterrows():
        yield from one(row[years], [str(row[key]) for key in keys])


def csv(name: str, skip: int = 0, separator: str = ",", encoding: str = "utf-8-sig") -> pd.DataFrame:
    return pd.read_csv(FOLDER / name, skiprows=skip, sep=separator, encoding=encoding, float_precision="round_trip", thousands=",")


def xls(name: str) -> dict[str, pd.DataFrame]:
    """Use xlrd itself, since Debian's is older than its pandas asks for."""
    sheets = xlrd.open_workbook(FOLDER / name).sheets()
    kept = (xlrd.XL_CELL_TEXT, xlrd.XL_CELL_NUMBER)
    return {s.name: pd.DataFrame([[c.value if c.ctype in kept else None for c in row] for row in s.get_rows()]) for s in sheets}


def dated(name: str, frequency: str) -> Iterator[Series]:
    frame = csv(name)
    return columns(frame.iloc[:, 1:].set_index(pd.PeriodIndex(frame.iloc[:, 0], freq=frequency)))


def long(name: str, key: str) -> Iterator[Series]:
    for label, part in csv(name).groupby(key):
        yield from one(part.set_index("TIME")["Value"].astype(str).str.replace(",", ""), [str(label)])


def eurostat() -> Iterator[Series]:
    frame = pd.read_csv(FOLDER / "eurostat_sdg_08_10.tsv", sep="\t", dtype=str).rename(columns=str.strip)
    keys = frame.iloc[:, 0].str.split(",", expand=True)
    values = frame.iloc[:, 1:].apply(lambda column: column.str.split(" ").str[0])
    return rows(values.assign(unit=keys[0], geo=keys[2]), ["unit", "geo"])


def indec() -> Iterator[Series]:
    for sheet, frame in xls("indec_oferta_demanda_desest.xls").items():
        if sheet == "Hoja1":
            frame = frame.set_index(frame[0].astype(str).str.replace(".", "Q", regex=False))
            yield from columns(frame[[1, 2]].set_axis(["#2", "#3"], axis=1), sheet)
            continue
        quarter = frame[1].str.strip().map({"I": "Q1", "II": "Q2", "III": "Q3", "IV": "Q4"})
        body = frame.set_index(frame[0].ffill().astype(str).str[:4] + quarter)[quarter.notna().to_numpy()]
        yield from columns(body.iloc[:, 2:].set_axis(frame.iloc[3, 2:].str.strip(), axis=1), sheet)


def neumeyer_perri() -> Iterator[Series]:
    for sheet in ["Developed", "Emerging"]:
        frame = xls("neumeyer_perri.xls")[sheet].set_index(0)
        frame = frame[frame.index.astype(str).str.fullmatch(r"\d{4}Q\d")]
        yield from columns(frame.rename(columns=lambda at: f"column {get_column_letter(at + 1)} "), sheet)


def italy() -> Iterator[Series]:
    (wide_name, wide), (_, tall) = pd.read_excel(FOLDER / "italy_gdp.xlsx", sheet_name=None, header=None).items()
    for sheet, dates, values in [(wide_name, wide.iloc[5, 3:], wide.iloc[7, 3:]), ("gdp", tall.iloc[3:, 0], tall.iloc[3:, 1])]:
        yield from one(values.set_axis(dates.str[3:] + dates.str[:2]), ["Italy"], sheet)


def stata() -> Iterator[Series]:
    frame = pd.read_stata(FOLDER / "us_macrodata.dta")
    dates = frame.pop("year").astype(int).astype(str) + "Q" + frame.pop("quarter").astype(int).astype(str)
    return columns(frame.set_index(dates))


READERS = {
    "datosgobar_nominal.csv": dated("datosgobar_nominal.csv", "Q"),
    "datosgobar_real_sa.csv": dated("datosgobar_real_sa.csv", "Q"),
    "eurostat_public_debt.csv": long("eurostat_public_debt.csv", "GEO"),
    "eurostat_sdg_08_10.tsv": eurostat(),
    "fred_GS5.csv": dated("fred_GS5.csv", "M"),
    "fred_germany_real_gdp.csv": dated("fred_germany_real_gdp.csv", "Q"),
    "imf_weo_2015.xls": rows(csv("imf_weo_2015.xls", separator="\t", encoding="cp1252"), ["Country", "Subject Descriptor", "Units"]),
    "indec_oferta_demanda_desest.xls": indec(),
    "italy_gdp.xlsx": italy(),
    "neumeyer_perri.xls": neumeyer_perri(),
    "oecd_greece_gdp.csv": long("oecd_greece_gdp.csv", "VARIABLE"),
    "us_macrodata.dta": stata(),
    "wdi_ppg_debt_2013.csv": rows(csv("wdi_ppg_debt_2013.csv"), ["Country Name"]),
    "wdi_real_gdp.csv": rows(csv("wdi_real_gdp.csv", skip=4), ["Country Name"]),
}
json.dump({name: list(series) for name, series in READERS.items()}, sys.stdout)

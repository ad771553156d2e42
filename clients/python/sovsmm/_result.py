"""A command's JSON, as tables."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._model import Model

if TYPE_CHECKING:
    import pandas


def _table(rows: dict[str, dict[str, Any]], order: list[str], index: str) -> pandas.DataFrame:
    """Keeps the rows' numbers and text, and leaves what is nested to the JSON."""
    import pandas  # here, so that a worker need not load it

    names = [name for name in order if name in rows] + [name for name in rows if name not in order]
    cells = [{key: value for key, value in rows[name].items() if not isinstance(value, (dict, list))} for name in names]
    frame = pandas.DataFrame(cells, index=pandas.Index(names, name=index))
    return frame.astype({column: float for column in frame if frame[column].isna().all()})


@dataclass(frozen=True, repr=False)
class Result:
    """What a command printed. That of `estimate` or `stderr` is also a spec, which stands for its estimates."""

    json: dict[str, Any]
    directory: Path | None = None
    model: Model | None = field(default=None, compare=False)

    def _order(self, *keys: str) -> list[str]:
        order = self.json.get("order", [])
        return order if isinstance(order, list) else [name for key in keys for name in order.get(key, [])]

    @property
    def parameters(self) -> pandas.DataFrame:
        """A row for each estimated parameter. `low` and `high` are the ends of the interval that the summary shows."""
        kind = self.json.get("inference", {}).get("interval")
        rows = {}
        for name, row in self.json.get("parameters", {}).items():
            first = {key: row[key] for key in ("estimate", "std_error") if key in row}
            rows[name] = {**first, **row.get("intervals", {}).get(kind, {}), **row}
        return _table(rows, self._order("parameters"), "parameter")

    @property
    def moments(self) -> pandas.DataFrame:
        """A row for each moment, targets first."""
        rows = {}
        for name, row in {**self.json.get("other_moments", {}), **self.json.get("moments", {})}.items():
            if isinstance(row, dict):
                rows[name] = {**row, **dict(zip(("low", "high"), row.get("interval") or ()))}
                rows[name].pop("interval", None)
            elif "std_errors" in self.json:
                rows[name] = {"data": row, "std_error": self.json["std_errors"].get(name)}
            else:
                rows[name] = {"model": row}
        return _table(rows, self._order("moments", "other_moments"), "moment")

    @property
    def warnings(self) -> pandas.DataFrame:
        """A row for each warning, with its `code` and `message`."""
        import pandas

        return pandas.DataFrame(self.json.get("diagnostics", self.json.get("warnings")) or [], columns=["code", "message"])

    def _shown(self) -> tuple[list[pandas.DataFrame], list[str]]:
        hidden = ["meaning", "start", "data_from", "std_error_from", "model_std_error", "fresh", "simulation_error"]
        tables = [table.drop(columns=hidden, errors="ignore") for table in (self.parameters, self.moments) if len(table)]
        notes = [f"{key}: {self.json[key]:.4g}" for key in ("loss", "welfare_gain", "long_run_welfare_gain") if self.json.get(key) is not None]
        return tables, notes + [f"Warning: {message}" for message in self.warnings["message"]]

    def __repr__(self) -> str:
        tables, notes = self._shown()
        return "\n\n".join(filter(None, [self.json.get("title"), *(table.to_string(na_rep="") for table in tables), *notes]))

    def _repr_html_(self) -> str:
        tables, notes = self._shown()
        parts = [f"<p><b>{html.escape(self.json['title'])}</b></p>"] if self.json.get("title") else []
        parts += [table.to_html(na_rep="", float_format="{:.4g}".format) for table in tables]
        return "\n".join(parts + [f"<p>{html.escape(note)}</p>" for note in notes])

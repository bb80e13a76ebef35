"""The result as one offline page. It has no script, and Jinja escapes all that goes into it."""

from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from knndiv._data.dataset import Column
from knndiv._explain.regions.rules import write_value
from knndiv._report import charts, wording
from knndiv._report.findings import Findings
from knndiv._report.sentences import columns, verdict
from knndiv._report.sentences.changes import residual_title
from knndiv._report.summaries import Summary, overlap
from knndiv._text import shorten, tidy

# These keep the page short, and far below 1 MB whatever the table.
_COLUMNS_DRAWN, _COLUMNS_LISTED = 9, 30
_ROWS_SHOWN, _CELLS_SHOWN = 5, 5
_SENTENCES, _LONGEST_SENTENCE = 30, 600
_GREATEST_ODDS = 100  # few samples have the rows to show more


def format_page(findings: Findings, whole_page: bool = True, with_style: bool = True) -> str:
    """Unless `whole_page`, just the part that a notebook or another page embeds.

    Without `with_style`, the page that embeds it must include page.css.
    """
    account, score = findings.account, findings.hellinger2
    drawn = findings.leading_roles[:_COLUMNS_DRAWN]
    relations = account.relations if findings.differs else []
    has_ratios = findings.differs and findings.log_ratios is not None and findings.log_ratios.any()
    cells = _telling_columns(findings)
    edges = (0, *wording.SIZE_EDGES, 1)
    return (
        environment()
        .get_template("page.html")
        .render(
            whole_page=whole_page,
            with_style=with_style,
            findings=findings,
            gauge=charts.gauge(score) if score else None,
            gauge_ticks=[
                charts.Tick(100 * i / (len(edges) - 1), f"{edge:g}") for i, edge in enumerate(edges)
            ],
            relations=[(each, charts.relation_chart(each, findings)) for each in relations],
            drawn=[
                (role, charts.column_chart(Summary(role.alone.column, findings))) for role in drawn
            ],
            overlap=charts.outlines(*overlap(findings)) if has_ratios else None,
            cell_names=[column.name for column in cells],
            telling=[_telling_rows(findings, side, cells) for side in (0, 1)]
            if has_ratios
            else None,
            listed=account.roles[:_COLUMNS_LISTED],
            columns=columns,
            residual_title=residual_title,
            verdict=verdict,
            wording=wording,
        )
    )


@cache
def environment() -> Environment:
    """Loads the templates, and escapes all that goes into them."""
    made = Environment(
        loader=PackageLoader("knndiv._report", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals["version"] = version("knndiv")
    made.filters["short"] = lambda text, width=60: shorten(tidy(text), width)
    made.filters["few"] = _few_sentences
    return made


def _few_sentences(sentences: list[str]) -> list[str]:
    shown = [shorten(tidy(each), _LONGEST_SENTENCE) for each in sentences[:_SENTENCES]]
    if len(sentences) > _SENTENCES:
        shown.append(f"And {len(sentences) - _SENTENCES} more.")
    return shown


def _telling_columns(findings: Findings) -> list[Column]:
    """The columns to quote rows in: those of the changed relations, and then the leading ones."""
    account = findings.account
    related = [column for each in account.relations for column in (each.outcome, *each.partners)]
    leading = [role.alone.column for role in findings.leading_roles or account.roles]
    return list({column.name: column for column in related + leading}.values())[:_CELLS_SHOWN]


def _telling_rows(findings: Findings, side: int, cells: list[Column]) -> dict[str, Any]:
    """The rows of one sample that are least like the other."""
    dataset, ratios = findings.dataset, findings.log_ratios
    assert ratios is not None
    own = np.flatnonzero(dataset.labels == side)
    numbers = findings.source.rows[side][dataset.rows[side]]
    odds = np.exp(ratios[own] if side else -ratios[own])
    rows = [
        {
            "number": numbers[row],
            "odds": _format_odds(odds[row]),
            "cells": [write_value(column, column.values[own[row]], 6) for column in cells],
        }
        for row in np.argsort(-odds, kind="stable")[:_ROWS_SHOWN]
        if odds[row] > 1
    ]
    return {"side": side, "rows": rows}


def _format_odds(odds: float) -> str:
    if odds > _GREATEST_ODDS:
        return f"over {_GREATEST_ODDS} to 1"
    return f"{odds:.1f} to 1" if odds < 10 else f"{odds:.0f} to 1"

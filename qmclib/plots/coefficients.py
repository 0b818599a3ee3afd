"""Figures of cosine and Fourier series."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats
from qmclib._support.digits import pretty
from qmclib.plots import theme
from qmclib.plots.texts import slope_text
from qmclib.series import CosineSeries, FourierSeries

COSINE, FOURIER = theme.SPACES["cosine"], theme.SPACES["korobov"]
_EVEN = theme.Style("Cosine, even k", theme.ACCENT, "circle-open")
_ODD = theme.Style("Cosine, odd k", COSINE.color, COSINE.symbol)
_MARKERS = 90  # of one series; on a logarithmic axis more would only overlap


def decay_figure(cosine: CosineSeries, fourier: FourierSeries) -> go.Figure:
    """Draw the sizes of coefficients on log axes, with fitted slopes and the noise floor.

    Parameters
    ----------
    cosine : CosineSeries
        Of a function of one variable.
    fourier : FourierSeries
        Of the same function.

    Returns
    -------
    plotly.graph_objects.Figure
        A plain figure; a notebook shows it as a cell's last line.

    Notes
    -----
    The comparison that motivates the cosine space in Section 1 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> f = q.formula("x", dim=1)
    >>> series = q.series.cosine_coefficients(f), q.series.fourier_coefficients(f)
    >>> figure = q.plots.decay_figure(*series)
    >>> figure.data[0].name
    'Fourier: slope −1.00 ± 0.01'
    """
    floor, top = max(cosine.noise_floor, 1e-300), len(cosine.values) - 1
    traces, shown = [], []
    for style, series, part in (
        (theme.Style("Fourier", FOURIER.color, FOURIER.symbol), fourier, "all"),
        (_ODD, cosine, "odd"),
        (_EVEN, cosine, "even"),
    ):
        fit = series.decay(part)
        k, sizes = series.magnitudes(part)
        k, sizes = k[sizes > floor], sizes[sizes > floor]
        kept = np.unique(np.geomspace(1, max(len(k), 1), _MARKERS).round().astype(int) - 1)[
            : len(k)
        ]
        shown += list(sizes[kept])
        text = [pretty(size, floor) for size in sizes[kept]]
        hover = f"{style.label}<br>%{{text}} at frequency %{{x}}<extra></extra>"
        x, y = (k[kept], sizes[kept]) if len(k) else ([None], [None])
        name = f"{style.label}: {slope_text(fit)}"
        traces.append(style.dots(x, y, name=name, text=text, hovertemplate=hover))
        if fit.kind == "power" and fit.rate is not None:
            ends = np.array([1.0, top])
            line = style.line(1, dash="dash")
            traces.append(theme.guide(ends, fit.scale * ends**-fit.rate, line))
    high = 4 * max(shown, default=1.0)
    low = min(min(shown, default=floor) / 10, high / 1e4)
    near = low < 100 * floor
    figure = theme.figure(
        traces,
        height=480,
        xaxis=theme.axis("frequency", type="log", range=[-0.05, math.log10(top) + 0.05])
        | {"tickvals": [1, 3, 10, 30, 100, 300, 1000, 3000, 10000]},
        yaxis=theme.log_axis(
            "size of the coefficient", max(floor / 20, 1e-20 * high) if near else low, high
        ),
    )
    if near:
        figure.add_hrect(floor / 1e3, floor, fillcolor=theme.FAINT, line_width=0, layer="below")
    figure.add_annotation(
        text=f"noise floor {pretty(cosine.noise_floor, most=1)}"
        + ("" if near else ", further down"),
        font={"color": theme.MUTED},
        showarrow=False,
        **{"xref": "paper", "yref": "paper", "x": 0.01, "y": 0.005},
    )
    return figure


def partial_sums(x: Floats, exact: Floats, sums: Mapping[str, Floats]) -> list[go.Figure]:
    """The "fourier" and the "cosine" sum over the function, on equal axes."""
    limits = _padded([exact, *sums.values()])
    return [
        theme.figure(
            [
                function_curve(x, exact),
                style.curve(x, sums[name], name="partial sum", hoverinfo="skip"),
            ],
            title=title,
            xaxis=theme.axis("x", range=[-0.02, 1.02]),
            yaxis=theme.axis("", range=limits),
        )
        for name, title, style in (("fourier", "Fourier", FOURIER), ("cosine", "Cosine", COSINE))
    ]


def extensions(x: Floats, plain: Floats, folded: Floats) -> list[go.Figure]:
    """Three periods of f and of f after the tent, from their values on [0, 1]."""
    panels, limits = [], _padded([plain, folded])
    for title, values, style in (
        ("f, repeated", plain, theme.RULES["plain"]),
        ("f after the tent fold, repeated", folded, theme.RULES["tent"]),
    ):
        traces = [
            style.curve(x + shift, values, name="", opacity=0.45 if shift else 1, hoverinfo="skip")
            for shift in (-1, 0, 1)
        ]
        traces += [theme.guide([seam] * 2, values[[0, -1]], theme.muted("dot")) for seam in (0, 1)]
        figure = theme.figure(
            traces,
            title=title,
            height=380,
            showlegend=False,
            xaxis=theme.axis("x", range=[-1, 2], dtick=1),
            yaxis=theme.axis("", range=limits),
        )
        panels.append(figure.add_vrect(0, 1, fillcolor=theme.FAINT, line_width=0, layer="below"))
    return panels


def maps(cosine: CosineSeries, fourier: FourierSeries) -> list[go.Figure]:
    """Sizes of two-dimensional coefficients on one colour scale; blank below the noise floor."""
    floor, panels = max(cosine.noise_floor, 1e-300), []
    both = np.abs(np.concatenate([cosine.values.ravel(), fourier.values.ravel()]))
    visible = both[both > floor] if both.max() > floor else np.ones(1)
    high = math.ceil(math.log10(visible.max()))
    low = min(math.floor(math.log10(np.quantile(visible, 0.02))), high - 2)
    ticks = list(range(high, low - 1, -math.ceil((high - low) / 4)))
    bar = {"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom", "thickness": 10}
    bar |= {"tickvals": ticks, "ticktext": [f"10<sup>{tick}</sup>" for tick in ticks]}
    for title, series, letter in (("Fourier", fourier, "h"), ("Cosine", cosine, "k")):
        order = np.argsort(series.frequencies)
        k, sizes = series.frequencies[order], np.abs(series.values[np.ix_(order, order)]).T
        heat = go.Heatmap(
            x=k,
            y=k,
            z=np.log10(np.where(sizes > floor, sizes, np.nan)).astype(np.float32),
            zmin=low,
            zmax=high,
            colorscale=theme.SEQUENTIAL,
            colorbar=bar,
            hoverongaps=False,
            hovertemplate="about 10<sup>%{z:.1f}</sup> at (%{x}, %{y})<extra></extra>",
        )
        side = {"range": [k[0] - 0.5, k[-1] + 0.5], "constrain": "domain", "showgrid": False}
        side |= {"showline": True, "mirror": True, "linecolor": theme.MUTED}
        panels.append(
            theme.figure(
                [heat],
                title=title,
                height=470,
                xaxis=theme.axis(f"{letter}₁", **side),
                yaxis=theme.axis(f"{letter}₂", scaleanchor="x", **side),
            )
        )
    return panels


def function_curve(x: Floats, values: Floats) -> go.Scatter:
    """The function itself, wide and pale behind what approximates it."""
    return theme.Style("f", theme.MUTED).curve(x, values, 6, opacity=0.45, hoverinfo="skip")


def _padded(curves: list[Floats]) -> list[float]:
    low, high = float(np.nanmin(curves)), float(np.nanmax(curves))
    # A constant must not be magnified until its rounding fills the figure.
    margin = max(0.06 * (high - low), 1e-9 * abs(high)) or 1.0
    return [low - margin, high + margin]

"""The views of outlooks and how they fared."""

from warehouse.views.view import RUN, View, score_columns

FORECAST = {
    "location": "The code of the place.",
    "date": "The day forecast.",
    "infections_per_million": "True infections a day per million: the median.",
    "infections_per_million_p025": "The bottom of its 95% interval.",
    "infections_per_million_p975": "The top of its 95% interval.",
    "prevalence": "The share who would test PCR-positive that day: the median.",
    "prevalence_p025": "The bottom of its 95% interval.",
    "prevalence_p975": "The top of its 95% interval.",
    "ascertainment": "Reported cases for each true infection. Blank where no cases are reported.",
    "immune_share": "The share who cannot be infected.",
}
SERIES = {
    "location": "The code of the place.",
    "series": "What was forecast: cases, deaths, signal_ and a kind of signal, or a source and its indicator.",
    "weeks_ahead": "Weeks from the last trusted report to the end of the week forecast.",
}


VIEWS = {
    "forecasts": View(
        "Each run's outlook for each place: daily for four weeks, then weekly and on the days of its events.",
        "FROM store.forecasts JOIN (SELECT run_id, as_of FROM store.runs) USING (run_id)",
        RUN
        | score_columns("as_of")
        | FORECAST
        | score_columns("evidence", "data_through", "note")
        | {"indicators": "What the estimate rests on, with sources and last dates."},
    ),
    "forecast_checks": View(
        "Past forecasts of a week's total, beside what was reported later.",
        """SELECT *, (week_ending - data_through) // 7 AS weeks_ahead
           FROM store.weekly_forecasts JOIN store.weekly_totals USING (location, series, week_ending)
           QUALIFY run_id = min(run_id) OVER (PARTITION BY location, series, data_through)""",
        RUN
        | SERIES
        | {"week_ending": "The last day of the week.", "observed": "Its total, as cleaned from the latest data."}
        | {
            f"p{p}": f"The forecast's {q}% quantile."
            for p, q in (("025", 2.5), (25, 25), (50, 50), (75, 75), (975, 97.5))
        },
    ),
    "forecast_accuracy": View(
        "How past forecasts fared, by place and horizon.",
        """SELECT location, series, weeks_ahead, count(*) AS forecasts,
                  avg((observed BETWEEN p25 AND p75)::INT) AS coverage_50,
                  avg((observed BETWEEN p025 AND p975)::INT) AS coverage_95,
                  exp(avg(abs(error))) AS error_factor,
                  exp(avg(error)) AS bias_factor
           FROM (
               SELECT *, least(1, p975 / 20 + 1e-9) AS slight, ln((p50 + slight) / (observed + slight)) AS error
               FROM forecast_checks
           ) GROUP BY ALL ORDER BY ALL""",
        SERIES
        | {
            "forecasts": "How many have been checked. Nights with the same data count once.",
            "coverage_50": "The share whose 50% interval held the outcome.",
            "coverage_95": "The share whose 95% interval held the outcome.",
            "error_factor": "How many times too high or too low the median typically was.",
            "bias_factor": "Above 1 if it ran high on average, below 1 if low.",
        },
    ),
}

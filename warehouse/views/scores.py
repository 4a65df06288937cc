"""The views of scores and outcomes."""

from warehouse.views.view import RUN, SCORES, View, score_columns

VIEWS = {
    "latest_scores": View(
        "The newest score of each upcoming event.",
        """SELECT s.* FROM store.scores s JOIN store.calendar c USING (event_id)
           WHERE run_id = (SELECT max(run_id) FROM store.runs WHERE state != 'failed' AND NOT backdated)
             AND c.cancelled IS NOT TRUE AND c.date >= s.as_of
           ORDER BY s.date, event_id""",
        SCORES,
    ),
    "score_history": View(
        "Every stored score.",
        """FROM store.scores JOIN (SELECT run_id, backdated FROM store.runs) USING (run_id)
           JOIN store.inputs USING (inputs_id)""",
        RUN
        | {name: about for name, about in SCORES.items() if name != "probability_over"}
        | {"backdated": "The run was backdated.", "inputs": "The calendar row that was scored, as JSON."}
        | score_columns("probability_over"),
    ),
    "portfolio_summary": View(
        "The latest scores, by portfolio.",
        """SELECT portfolio, count(*) AS events, sum(attendance)::BIGINT AS attendance,
                  count(*) FILTER (status = 'over') AS events_over,
                  count(*) FILTER (status = 'watch') AS events_watch,
                  count(*) FILTER (status = 'unknown') AS events_unknown,
                  count(*) FILTER (status = 'ok') AS events_ok,
                  sum(expected_infections) AS expected_infections,
                  min(date) FILTER (status = 'over') AS next_over
           FROM latest_scores GROUP BY portfolio ORDER BY portfolio""",
        {
            "portfolio": "The portfolio. Blank for events that have none.",
            "events": "Upcoming events.",
            "attendance": "Their total attendance.",
            **{f"events_{s}": f"How many are {s}." for s in ("over", "watch", "unknown", "ok")},
            "expected_infections": "Their total expected infections.",
            "next_over": "The date of the next event that is over.",
        },
    ),
    "outcomes": View(
        "Infections observed after events, beside the last prediction.",
        """SELECT *, infections AS observed_infections,
                  infections * attendance / coalesce(followed_up, attendance) AS scaled_infections,
                  scaled_infections / nullif(expected_infections, 0) AS observed_to_expected,
                  scaled_infections / coalesce(infectors, greatest(infectious_admitted, 1)) / nullif(contacts, 0)
                      AS attack_rate,
                  CASE WHEN attack_rate < 1 THEN 0 - ln(1 - attack_rate) / hours_with_each END
                      AS implied_beta,
                  CASE WHEN scaled_infections > infections_p975 THEN 'above the 97.5% quantile'
                       WHEN scaled_infections > infections_p50 THEN 'above the median'
                       WHEN scaled_infections = infections_p50 THEN 'at the median'
                       WHEN scaled_infections < infections_p50 THEN 'below the median' END AS standing
           FROM store.outcomes LEFT JOIN (
               FROM store.scores SEMI JOIN store.outcomes USING (event_id) WHERE value IS NOT NULL
               QUALIFY row_number() OVER (PARTITION BY event_id ORDER BY as_of DESC, run_id DESC) = 1
           ) USING (event_id) ORDER BY date, event_id""",
        score_columns("event_id", "name", "date", "attendance")
        | {
            "observed_infections": "Infections traced to the event.",
            "infectors": "People known to have come while infectious.",
            "followed_up": "People whose outcome is known, if not everyone.",
            "scaled_infections": "Observed infections, scaled from those followed up to the whole crowd.",
            "as_of": "The date of the last prediction.",
        }
        | score_columns("expected_infections", "infections_p50", "infections_p975", "infections_p99")
        | {
            "observed_to_expected": "Scaled infections divided by expected.",
            "implied_beta": "The rate an hour for each contact (event R's β) that gives the scaled infections,"
            " from the known infectors or else the expected, at least 1. Blank if no rate does.",
            "standing": "Where the scaled infections fell in the prediction: below the median, at the median,"
            " above the median, or above the 97.5% quantile.",
        },
    ),
}

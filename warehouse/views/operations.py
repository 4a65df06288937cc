"""The views of the job's runs and alerts."""

from warehouse.views.view import RUN, SCORES, View, score_columns

VIEWS = {
    "runs": View(
        "Every run, with what is needed to repeat it.",
        "FROM store.runs ORDER BY run_id",
        {
            "run_id": "Counts up from 1.",
            "as_of": SCORES["as_of"],
            "started_at": "When it began, in UTC.",
            "finished_at": "When its scores were stored, in UTC.",
            "state": "completed, degraded (scored despite a fault) or failed.",
            "problems": "What went wrong, a line each.",
            "backdated": "Its as-of date was before an earlier run's, so it replaced nothing and alerted nobody.",
            "simulated": "Its feed was simulated.",
            "events": "How many events it scored.",
            "data_through": "The feed's newest trusted report from anywhere.",
            "feed": "Where the feed of cases came from, without credentials.",
            "feed_sha256": "The hash of that file.",
            "vaccinations_sha256": "The hash of the vaccination file. Blank if the feed of cases supplied them.",
            "signals_sha256": "A hash of the stored signals.",
            "settings": "The settings that affect scores, as JSON.",
            "version": "The version of eventrisk.",
        },
    ),
    "alerts": View(
        "Every alert.",
        "FROM store.alerts JOIN (SELECT run_id, as_of FROM store.runs) USING (run_id) ORDER BY alert_id",
        {"alert_id": "Counts up from 1.", **RUN, "created_at": "When it was recorded, in UTC."}
        | {"kind": "raised, cleared or degraded."}
        | score_columns("as_of", "event_id", "name", "date", "portfolio", "location")
        | score_columns("threshold_metric", "threshold", "value", "evidence")
        | {
            "title": "The alert in one line.",
            "message": "The rest of its text.",
            "delivered_at": "When the last of its destinations accepted it, in UTC. Blank until then.",
        },
    ),
}

"""The views of the job's runs, alerts and sources."""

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
            "sources": "Where the agencies' data came from: auto, none or a folder.",
            "sources_sha256": "A hash of the agencies' rows that it used. Blank if there were none.",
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
            "cause": "What moved: wave, evidence, event, threshold, settings, release, new, window or portfolio.",
        },
    ),
    "sources": View(
        "Each agency's source, as the last run found it.",
        "FROM store.sources ORDER BY source",
        {
            "source": "Its name in settings, and of its folder.",
            "publisher": "Who publishes it.",
            "state": "ok, stale, truncated, failed, absent (not pulled) or skipped (by the settings).",
            "last_date": "The end of its newest week in use.",
            "places": "How many countries and regions it has figures for.",
            "countries": "The codes of their countries, with spaces between.",
            "indicators": "What it measures.",
            "problem": "What is wrong with it. Blank if nothing is.",
            "credit": "The publisher's full name, and the licence.",
            **RUN,
        },
    ),
    "repairs": View(
        "What the last run mended in the feed of cases and deaths before using it.",
        "FROM store.repairs ORDER BY location, series, date",
        {
            "location": "The country's code.",
            "series": "cases or deaths.",
            "date": "The day of the report.",
            "repair": "negative count, backlog or incomplete last report.",
            "count": "The count that the feed gave.",
            **RUN,
        },
    ),
}

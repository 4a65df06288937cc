"""The score columns, in order, with each one's SQL type and meaning."""

SCORE_COLUMNS = {
    "event_id": ("VARCHAR", "The event's identifier."),
    "name": ("VARCHAR", "What the event is called."),
    "portfolio": ("VARCHAR", "The event's portfolio."),
    "date": ("DATE", "The day of the event."),
    "location": ("VARCHAR", "The code of the place."),
    "attendance": ("BIGINT", "People present."),
    "status": ("VARCHAR", "over, watch, ok or unknown."),
    "threshold_metric": ("VARCHAR", "The column that carries the threshold."),
    "threshold": ("DOUBLE", "The event is over when the value exceeds this."),
    "value": ("DOUBLE", "This event's figure for the threshold metric."),
    "breakeven_infections_per_million": (
        "DOUBLE",
        "The steady daily incidence at which the event reaches its threshold: 0 if any does, 1000000 if none.",
    ),
    "as_of": ("DATE", "Only data dated up to this day was used."),
    "evidence": ("VARCHAR", "measured, reported, partial or borrowed."),
    "data_through": ("DATE", "The last trusted report behind the estimate."),
    "infections_per_million": ("DOUBLE", "Expected true infections a day per million, on the day of the event."),
    "immune_share": ("DOUBLE", "Share of the crowd who cannot be infected."),
    "assumed": ("VARCHAR", "The inputs that were blank and took a preset."),
    "infectious_ticket_holders": ("DOUBLE", "Expected ticket holders who are infectious on the day."),
    "infectious_admitted": ("DOUBLE", "Those of them who pass the test and the symptom check."),
    "probability_any_infectious": ("DOUBLE", "The chance that at least one infectious person is admitted."),
    "susceptible": ("DOUBLE", "People present who are neither immune nor infectious."),
    "expected_infections": ("DOUBLE", "Mean infections at the event, by both routes."),
    "aerosol_infections": ("DOUBLE", "Those through the room's air."),
    "close_range_infections": ("DOUBLE", "Those from people within 1.5 m."),
    "infections_p50": ("DOUBLE", "The median number of infections."),
    "infections_p975": ("DOUBLE", "The number exceeded one time in 40."),
    "infections_p99": ("DOUBLE", "The number exceeded one time in 100."),
    "outbreak_probability": ("DOUBLE", "The chance of at least outbreak_size infections (10 unless set)."),
    "attendee_risk": ("DOUBLE", "Expected infections divided by attendance."),
    "risk_per_100k_hours": ("DOUBLE", "Expected infections per 100,000 person-hours."),
    "background_infections": ("DOUBLE", "Expected infections in the same crowd that day with no event."),
    "relative_risk": ("DOUBLE", "Expected divided by background infections; 0 where there are neither."),
    "event_r": ("DOUBLE", "Stress case: infections from one infector at the rates of reported outbreaks."),
    "regime": ("VARCHAR", "Event R's regime: linear or saturating, and static or dynamic."),
    "fieldlab_risk_per_100k_hours": ("DOUBLE", "Second opinion: the Fieldlab contact model's risk."),
    "note": ("VARCHAR", "Why the evidence is what it is, or why there is no score."),
    "probability_over": ("DOUBLE", "The chance, over the plausible incidence, that the event is over on the day."),
}


def _numbers_between(first: str, end: str) -> tuple[str, ...]:
    names = list(SCORE_COLUMNS)
    return tuple(name for name in names[names.index(first) : names.index(end)] if SCORE_COLUMNS[name][0] == "DOUBLE")


MODELLED = _numbers_between("infectious_ticket_holders", "note")
METRICS = _numbers_between("expected_infections", "note")  # Those that can carry a threshold.

"""Imports the signals and the calendar that the settings name, at the start of each run."""

import logging
from datetime import date

from flows.pulling import pull_signals
from flows.settings import Settings
from warehouse import calendar
from warehouse.database import Connection, Warehouse
from warehouse.download import label_of
from warehouse.errors import EventriskError, InputError
from warehouse.to_events.read import read_calendar

log = logging.getLogger("eventrisk")


def import_named_files(settings: Settings, warehouse: Warehouse, as_of: date) -> dict[str, str]:
    """A refused file changes nothing. Returns why each was refused, by title."""
    refused = {}
    labels = [label_of(secret.get_secret_value()) for secret in settings.signals]
    for number, (label, secret) in enumerate(zip(labels, settings.signals, strict=True), 1):
        try:
            with warehouse.writing() as db:
                places = calendar.places_of(calendar.signal_rows(db))
                calendar.import_signals(db, pull_signals(settings, secret.get_secret_value(), places))
        except EventriskError as error:
            which = f"{label}, number {number} in the setting" if labels.count(label) > 1 else label
            refused[f"Signals refused: {which}"] = error
    if settings.calendar:
        try:
            with warehouse.writing() as db:
                _import_calendar(db, settings, settings.calendar.get_secret_value(), as_of)
        except EventriskError as error:
            refused["Calendar refused"] = error
    return {title: f"{error}\nWhat was imported before stays in use." for title, error in refused.items()}


def _import_calendar(db: Connection, settings: Settings, address: str, as_of: date) -> None:
    with settings.downloads().fetched(address) as path:
        places = calendar.places_of(calendar.signal_rows(db))
        table = read_calendar(path, places, settings.calendar_options.read_options(), label_of(address))
        if table.require_valid().empty:
            raise InputError(f"{label_of(address)} holds no events. Restore them, or remove the setting.")
        for warning in table.warnings:
            log.warning("%s", warning)
        calendar.import_events(db, table, followed_from=as_of)

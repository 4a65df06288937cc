from warehouse.to_events.read import change_event, read_calendar

__all__ = ["change_event", "read_calendar"]

-- What moved an event's score. Alerts with the same `story`, a heading and a paragraph, are told together, each by its
-- one-line `summary`.
ALTER TABLE store.alerts ADD COLUMN cause VARCHAR;
ALTER TABLE store.alerts ADD COLUMN story VARCHAR;
ALTER TABLE store.alerts ADD COLUMN summary VARCHAR;

-- The last good copy of every publisher's indicators, with the weeks that its live files no longer hold.
CREATE TABLE store.observations (
    source VARCHAR, indicator VARCHAR, kind VARCHAR, location VARCHAR, date DATE, value DOUBLE, sample_size DOUBLE
);

-- How each source stood at the last run.
CREATE TABLE store.sources (
    source VARCHAR, publisher VARCHAR, state VARCHAR, last_date DATE, places INTEGER, countries VARCHAR,
    indicators VARCHAR, problem VARCHAR, credit VARCHAR, run_id INTEGER
);

-- What the last run mended in the feed of cases before using it.
CREATE TABLE store.repairs (location VARCHAR, series VARCHAR, date DATE, repair VARCHAR, count DOUBLE, run_id INTEGER);

ALTER TABLE store.runs ADD COLUMN sources VARCHAR;
ALTER TABLE store.runs ADD COLUMN sources_sha256 VARCHAR;

-- The newest weeks of each series as each recent release gave them, to learn how they get revised.
CREATE TABLE store.releases (source VARCHAR, indicator VARCHAR, location VARCHAR, as_of DATE, date DATE, value DOUBLE);

-- What moved an event's score. Alerts with the same `story`, a heading and a paragraph, are told together, each by its
-- one-line `summary`.
ALTER TABLE store.alerts ADD COLUMN cause VARCHAR;
ALTER TABLE store.alerts ADD COLUMN story VARCHAR;
ALTER TABLE store.alerts ADD COLUMN summary VARCHAR;

ALTER TABLE store.calendar ADD COLUMN rule_out VARCHAR;
ALTER TABLE store.scores ADD COLUMN probability_over DOUBLE;
ALTER TABLE store.forecasts ADD COLUMN indicators VARCHAR;

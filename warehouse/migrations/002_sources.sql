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

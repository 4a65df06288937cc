-- The newest weeks of each series as each recent release gave them, to learn how they get revised.
CREATE TABLE store.releases (source VARCHAR, indicator VARCHAR, location VARCHAR, as_of DATE, date DATE, value DOUBLE);

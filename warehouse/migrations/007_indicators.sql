ALTER TABLE store.forecasts ADD COLUMN indicators VARCHAR;

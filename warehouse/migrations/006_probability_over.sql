ALTER TABLE store.scores ADD COLUMN probability_over DOUBLE;

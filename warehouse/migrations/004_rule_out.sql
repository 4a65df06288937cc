ALTER TABLE store.calendar ADD COLUMN rule_out VARCHAR;

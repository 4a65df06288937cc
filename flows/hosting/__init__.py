"""What hosts the nightly flow: Prefect's server, the schedule, the watch on a run, and the Dask cluster."""

"""`backtest --series`, on simulated releases and on the hubs' own."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from warehouse.hubverse import places_of

SATURDAYS = pd.date_range("2024-01-06", periods=70, freq="7D")
PERIOD = "--from", "2025-03-19", "--to", "2025-03-26"
TASK = ["target", "location", "reference_date", "target_end_date"]


@pytest.fixture(scope="module")
def releases():
    """Each Wednesday's release has 70% of its last week's admissions."""
    frames = []
    for shift, location in enumerate(("01", "NA", "Ward 7")):
        wave = np.exp(np.sin(np.arange(70) / 6 + shift))
        for weeks in range(58, 71):
            rows = pd.DataFrame({"location": location, "target_end_date": SATURDAYS[:weeks]})
            rows["as_of"] = SATURDAYS[weeks - 1] + pd.Timedelta(days=4)
            admitted = (500 * wave[:weeks] * np.r_[np.ones(weeks - 1), 0.7]).round()
            frames.append(rows.assign(target="admissions", observation=admitted))
            frames.append(rows.assign(target="share", observation=wave[:weeks] / 1000))
    return pd.concat(frames, ignore_index=True)


@pytest.fixture
def forecast(user, tmp_path):
    def forecast(rows, *flags):
        rows.to_csv(tmp_path / "series.csv", index=False)
        result = user.run("backtest", "--series", tmp_path / "series.csv", "--output", tmp_path / "out.csv", *flags)
        assert result.code == 0, result.err
        return pd.read_csv(tmp_path / "out.csv", dtype={"location": str}, keep_default_na=False), result

    return forecast


def test_no_later_release_changes_a_forecast(releases, forecast):
    later = releases["as_of"] > "2025-03-26"
    wild = releases.assign(observation=releases["observation"].mask(later, np.arange(len(releases)) + 0.5))
    first, *others = (forecast(rows, *PERIOD)[0] for rows in (releases, wild, releases[~later]))
    assert len(first) == 2 * 6 * 5 * 23
    for other in others:
        pd.testing.assert_frame_equal(first, other)


def test_forecasts_keep_the_files_names_and_units_and_expect_its_revisions(releases, forecast):
    made, _ = forecast(releases, *PERIOD)
    assert set(made["reference_date"]) == {"2025-03-22", "2025-03-29"}
    medians = made.query("output_type_id == 0.5 and horizon == 0").astype({"target_end_date": "datetime64[us]"})
    both = medians.merge(releases[releases["as_of"] == releases["as_of"].max()])
    assert len(both) == 12
    assert_allclose(both["value"], both["observation"], rtol=0.15)


def test_a_file_without_releases_is_called_revised(releases, forecast):
    newest = releases[releases["as_of"] == releases["as_of"].max()].drop(columns="as_of")
    made, result = forecast(newest.query("location == 'NA' and target == 'share'"), *PERIOD, "--weeks", "2")
    assert "revised" in result.err
    assert sorted(set(made["target_end_date"])) == ["2025-03-29", "2025-04-05"]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "could not be read"),
        ("target,location,observation\na,b,1", "no column target_end_date"),
        ("{header}a,b,2025-03-22,", "no observations"),
        ("{header}a,b,2025-03-22,-1", 'row 2, observation: "-1"'),
        ("{header}a,b,22/03/2025,1", "2025-01-31"),
        ("{header}a,b,2025-03-22,1\na,b,2025-03-23,1", "weekly"),
        ("{header}a,b,2025-03-22,1\na,b,2025-03-22,2", "one value"),
        ("{header}a,b,2024-03-23,1", "no release from"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(user, tmp_path, text, says):
    (tmp_path / "bad.csv").write_text(text.format(header="target,location,target_end_date,observation\n"))
    result = user.run("backtest", "--series", tmp_path / "bad.csv", *PERIOD)
    assert result.code == 2
    assert says in result.err


def test_locations_are_read_by_their_company():
    assert [place.code for place in places_of(["DE", "FR", "06", "99"]).values()] == ["DEU", "FRA", "US-CA", "99"]
    assert [place.code for place in places_of(["DE", "CA", "US", "NY"]).values()] == ["US-DE", "US-CA", "USA", "US-NY"]


def test_the_european_hubs_ensemble_is_beaten_in_real_time(user, data, tmp_path):
    period = "--from", "2025-02-12", "--to", "2025-02-26"
    user.ok("backtest", "--series", data / "hubs/europe-series.parquet", *period, "--output", tmp_path / "out.parquet")
    [(ours, theirs, tasks)] = duckdb.sql(f"""
        SELECT avg(2 * (ln(1 + observed) - ln(1 + value)) * (output_type_id - (observed < value)::INT)),
            avg(ensemble_wis_log), count(*) / 23
        FROM '{tmp_path}/out.parquet' JOIN '{data}/hubs/europe-tasks.csv.gz' USING ({", ".join(TASK)})
    """).fetchall()
    assert tasks > 100
    assert ours < theirs

import os


def test_the_demo_runs_offline_is_marked_simulated_and_stays_apart(operator, tmp_path, home, hooks, feed, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", os.environ | {"EVENTRISK_NOTIFY": hooks.url("real")})
        demo = operator.ok("demo")
    for text in ("Scored 10 events", "(Simulated)", "eventrisk sql", "eventrisk refresh"):
        assert text in demo.out
    assert "Warning" not in demo.err
    assert (hooks.received, home.exists()) == ([], False)

    folder = tmp_path / "eventrisk-demo"
    assert "simulated" in operator.ok("--home", folder, "sql", "from latest_scores").err
    assert "simulated results" in operator.run("refresh", "--home", folder, "--feed", feed).err
    assert "real warehouse" in operator.run("refresh", "--feed", folder / "simulated-feed.csv").err


def test_the_demo_leaves_a_folder_that_is_not_its_own(user, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    (tmp_path / "eventrisk-demo").mkdir()
    (tmp_path / "eventrisk-demo/warehouse.duckdb").write_text("mine")
    assert user.run("demo").code == 2
    assert (tmp_path / "eventrisk-demo/warehouse.duckdb").read_text() == "mine"

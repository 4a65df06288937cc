import os
import pickle
import zipfile

from numpy.testing import assert_array_equal

from tests.made_up import outlook
from warehouse.kept_outlooks import FILE, keep_outlooks, kept_outlooks


def test_an_outlook_comes_back_only_for_the_same_inputs(tmp_path):
    keep_outlooks(tmp_path, "tonight", {"GBR": outlook(sd=1), "Hall 1/2": outlook()})
    kept = kept_outlooks(tmp_path, "tonight", ["GBR", "Hall 1/2", "DEU"])
    assert list(kept) == ["GBR", "Hall 1/2"]
    assert_array_equal(kept["GBR"].incidence, outlook(sd=1).incidence)
    assert kept_outlooks(tmp_path, "another night", ["GBR"]) == {}


def test_a_missing_damaged_or_foreign_file_is_passed_over(tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    assert kept_outlooks(tmp_path, "tonight", ["GBR"]) == {}
    (tmp_path / FILE).write_bytes(b"PK")
    assert kept_outlooks(tmp_path, "tonight", ["GBR"]) == {}
    with zipfile.ZipFile(tmp_path / FILE, "w") as file:
        file.writestr("tonight/GBR", pickle.dumps(MakesAFolder()))
    assert kept_outlooks(tmp_path, "tonight", ["GBR"]) == {}
    assert not (tmp_path / "made").exists()

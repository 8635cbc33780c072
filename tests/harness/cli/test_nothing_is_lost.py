import os
import resource
import subprocess

import pytest

from generators import generate, read_instances, write_instance
from tests.harness.lab import SUMBENCH, made_up_folder, made_up_rows

WRITERS = ["solve items.txt --solver greedy --out", "generate uniform --n 900 --out"]


@pytest.mark.parametrize("words", WRITERS)
def test_a_full_disk_leaves_the_old_file(lab, words):
    lab.write("items.txt", "7\n" * 900)
    old = lab.write("old.csv", "precious")
    done = subprocess.run(
        [SUMBENCH, *words.split(), old.name],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert done.returncode == 2
    assert done.stderr.endswith("sumbench: old.csv: File too large\n")
    assert old.read_text() == "precious"
    assert sorted(path.name for path in lab.folder.iterdir()) == ["items.txt", "old.csv"]


@pytest.mark.parametrize("words", WRITERS)
@pytest.mark.parametrize("name", ["out/runs.csv", "out/manifest.json", "link.csv"])
def test_a_result_folders_data_is_not_overwritten(lab, sumbench, words, name):
    lab.write("items.txt", "7 8 9")
    made_up_folder(lab.out, made_up_rows("a", abs))
    (lab.folder / "link.csv").symlink_to("out/runs.csv")
    before = lab.lines(name)
    result = sumbench(*words.split(), name)
    assert (result.exit_code, lab.lines(name)) == (2, before)
    assert "left untouched" in result.stderr


def test_a_link_a_mode_and_a_pipe_stay_what_they_are(tmp_path):
    instance, real, link = generate("uniform", 5), tmp_path / ("x" * 255), tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_instance(instance, link)
    assert (link.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o600)
    assert read_instances(real)[0].n == 5
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_instance(instance, pipe)
        assert reader.read() == real.read_bytes()

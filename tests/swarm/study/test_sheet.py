import csv
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import swarm
from swarm.study.sheet import read_rows

DESIGN = {
    "problems": ["uniform:12"],
    "scenario": {"stop": {"cycles": 3}},
    "variant": [{"name": "β"}],
    "grid": {"beta": [0.5, 4], "problem.open": [True]},
    "trials": 3,
    "colonies": True,
}
FIRST, SECOND = (f"β, beta={beta}, problem.open=True" for beta in (0.5, 4))


def run(study, **options):
    with ThreadPoolExecutor(1) as executor:
        return study.run(executor=executor, **options)


def table(path):
    with path.open(newline="", encoding="utf-8") as lines:
        return list(csv.DictReader(lines))


def trials(path):
    return sorted((row["variant"], int(row["trial"]), row["colony"], row["digest"]) for row in table(path))


def save(path, rows, encoding="utf-8", **form):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], **form)
    writer.writeheader()
    writer.writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(swarm.Study(DESIGN, tmp_path_factory.mktemp("whole") / "s.csv"))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s.csv"


def test_studies_of_one_variant_each_keep_each_others_rows(whole, path):
    for study in [swarm.Study(DESIGN, path, only=[name]) for name in (FIRST, SECOND, FIRST)]:
        assert len(run(study).rows) == 6
    assert trials(path) == trials(whole.output)


def test_a_trial_that_another_study_adds_meanwhile_is_not_doubled(whole, path):
    other = swarm.Study(DESIGN, path)
    study = run(swarm.Study(DESIGN, path), progress=lambda *_: run(other))
    assert trials(path) == trials(whole.output)
    assert study.rows == other.rows


def test_a_study_with_other_settings_cannot_add_to_the_file(whole, path):
    other = swarm.Study(DESIGN | {"seed": 2}, path)
    run(swarm.Study(DESIGN, path))
    with pytest.raises(swarm.InputError, match="other settings"):
        run(other)
    assert trials(path) == trials(whole.output)


def test_processes_share_a_file_although_one_is_killed_while_it_writes(path):
    script = f"""
import concurrent.futures, os, sys, swarm
study = swarm.Study({DESIGN!a}, sys.argv[1], trials=40)
def die(descriptor):
    os.ftruncate(descriptor, os.fstat(descriptor).st_size - 30)
    os._exit(9)
if sys.argv[2] == "dies":
    os.fsync = die
print(flush=True)
input()
study.run(executor=concurrent.futures.ThreadPoolExecutor(1))
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path, "lives"], **pipes) as other:
        dying = subprocess.run([sys.executable, "-c", script, path, "dies"], input=b"\n", stdout=subprocess.PIPE)
        other.stdout.readline()

        def start_other(*_):
            if not other.stdin.closed:
                other.stdin.write(b"\n")
                other.stdin.close()

        run(swarm.Study(DESIGN, path, trials=40), progress=start_other)
    assert (dying.returncode, other.returncode) == (9, 0)
    assert len(trials(path)) == len(set(trials(path))) == 2 * 2 * 40


def test_a_file_that_is_cut_anywhere_in_its_last_trial_loses_only_that(whole, path):
    content = whole.output.read_bytes()
    rows = read_rows(whole.output)[1]
    last = len(b"".join(content.splitlines(keepends=True)[:-2]))
    for size in range(last, len(content) + 1):
        path.write_bytes(content[:size])
        assert read_rows(path)[1] == (rows if size >= len(content.rstrip()) else rows[:-2]), size


@pytest.mark.parametrize("lost", [0, 40])
def test_half_a_trial_from_another_writer_is_removed_before_the_next_is_added(whole, path, lost):
    line = whole.output.read_bytes().splitlines(keepends=True)[-2]

    def tear(trial, _):
        if trial.number == 1:
            with path.open("ab") as file:
                file.write(line[: len(line) - lost])

    run(swarm.Study(DESIGN, path), progress=tear)
    assert trials(path) == trials(whole.output)


def test_doubled_rows_count_once_and_are_set_aside(whole, path):
    save(path, table(whole.output) * 2)
    study = swarm.Study(DESIGN, path)
    assert study.summary() == whole.summary()
    assert read_rows(path) == read_rows(whole.output)
    said = []
    run(study, notify=said.append)
    assert "12 rows repeat an earlier trial" in said[0]
    assert trials(path) == trials(path.with_name("s-outdated.csv")) == trials(whole.output)


@pytest.mark.parametrize(
    ("delimiter", "mark", "encoding"), [(";", ",", "utf-8-sig"), ("\t", ".", "utf-16"), (",", ",", "utf-8")]
)
def test_a_file_that_a_spreadsheet_has_saved_is_read_and_goes_on(whole, path, delimiter, mark, encoding):
    rows = table(whole.output)
    for row in rows:
        row |= {"seed": f"{int(row['seed']):.1E}", "problem.open": "TRUE", "note": "007", "": ""}
        for key in ("seed", "length", "shared_percent", "seconds", "seconds_to_best", "beta"):
            row[key] = row[key].replace(".", mark)
    rows = [dict(reversed(row.items())) for row in reversed(rows)]
    save(path, [*rows, dict.fromkeys(rows[0], "")], encoding, delimiter=delimiter)
    study = swarm.Study(DESIGN, path)
    assert study.summary() == whole.summary()
    assert [row["seed"] for row in study.rows] == [row["seed"] for row in whole.rows]
    run(swarm.Study(DESIGN, path, trials=4))
    assert [row["note"] for row in read_rows(path)[1]] == ["007"] * 12 + [None] * 4
    assert swarm.Study(DESIGN, path).summary() == whole.summary()


@pytest.mark.parametrize(
    ("line", "key", "text"),
    [
        *((5, key, "") for key in ("length", "trial", "variant", "seconds", "tours", "stamp")),
        (13, "length", ""),
        (4, "colony", ""),
        (4, "shared_percent", ""),
        (5, "length", "4.104.464.371"),
        (5, "length", "1,234"),
        (5, "length", "nan"),
        (5, "trial", "1.5"),
        (5, "improvements", "#NAME?"),
    ],
)
def test_a_cell_that_cannot_be_read_is_named_and_the_file_is_left(whole, path, line, key, text):
    rows = table(whole.output)
    rows[line - 2][key] = text
    save(path, rows)
    before = path.read_bytes()
    with pytest.raises(swarm.InputError, match=f"line {line} is damaged: {key} is"):
        swarm.Study(DESIGN, path)
    assert path.read_bytes() == before


def test_a_row_with_a_shortened_seed_and_digest_is_recorded_with_its_true_seed(whole, path):
    rows = table(whole.output)
    save(path, [row | {"seed": "3.6E+14", "digest": "1.2E+31"} for row in rows])
    said = []
    recording = swarm.Study(DESIGN, path).record(3, path.with_suffix(".db"), notify=said.append)
    assert rows[1]["digest"] in recording.meta["result"]
    assert "which is no digest" in said[-1]


def test_names_that_an_encoding_has_lost_are_pointed_out(whole, path):
    path.write_bytes(whole.output.read_bytes().decode().encode("cp1252", "replace"))
    said = []
    run(swarm.Study(DESIGN, path), notify=said.append)
    assert 'line 2: "?, beta=0.5' in said[0]
    assert len(table(path)) == 24

import subprocess
import sys

import pytest


@pytest.mark.parametrize("file", ["agents.py", "transport.py", "agents/__init__.py", "transport/__init__.py"])
def test_a_module_that_hides_one_of_our_packages_is_named(file, tmp_path, command):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise SystemExit('it must not be run')")
    (tmp_path / "script.py").write_text("import swarm")
    named = f"{tmp_path / file.partition('/')[0]} hides the package"

    script = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert f"ImportError: {named}" in script.stderr

    done = command("run", "doughnut")
    assert done.returncode == 2
    assert named in done.stderr
    assert "Traceback" not in done.stderr


def test_a_folder_of_that_name_that_is_no_package_hides_nothing(tmp_path, command):
    (tmp_path / "agents").mkdir()
    (tmp_path / "agents/mine.py").touch()
    assert command("--version").returncode == 0

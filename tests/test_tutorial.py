"""The commands of the tutorial and the README, run on their scenario files, print what those pages show."""

import platform
import re
import shlex

import pytest

from tests.making import ROOT


def comparable(text):
    """The lines that are not blank, without their spacing and their seconds."""
    lines = (" ".join(line.split()) for line in text.splitlines())
    return [re.sub(r"\b\d+(\.\d+)? s\b", "N s", line) for line in lines if line]


@pytest.mark.skipif(
    platform.machine().lower() not in {"x86_64", "amd64"}, reason="the tutorial's digests are only known on x86-64"
)
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_page_shows_real_output(page, command, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8")
    scenarios = re.findall(r"`(\S+\.toml)`:\n\n```toml\n(.*?)```", text, re.DOTALL)
    examples = [
        example.partition("\n")
        for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL)
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]
    ]
    assert 0 < len(scenarios) == text.count("```toml"), "a scenario is not introduced by its file name"
    assert 0 < len(examples) == text.count("$ swarm"), "a command is outside a console block"

    for name, scenario in scenarios:
        (tmp_path / name).write_text(scenario, encoding="utf-8")

    for line, _, shown in examples:
        program, *arguments = shlex.split(line)
        assert program == "swarm"
        result = command(*arguments, input="")
        output = result.stdout + result.stderr
        assert result.returncode == 0, f"`{line}` failed:\n{output}"
        printed = comparable(output)
        for expected in comparable(shown):
            if expected != "…":
                assert expected in printed, f"`{line}` did not print this, or not in this order:\n{expected}\n{output}"
                del printed[: printed.index(expected) + 1]

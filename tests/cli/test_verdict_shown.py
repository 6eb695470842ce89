"""The verdict in the exit code, on the terminal and in the report."""

import json

import pytest

from support.writers import put

RUN = ("run", "a.csv", "--material", "30CrNiMo8", "--criterion", "crossland", "--backend", "numpy", "-o", "out")
MILD = [(1, 1, 100), (1, 2, -100), (1, 3, 0)]


def write_table(folder, rows):
    lines = [f"{node},{step},{stress},0,0,0,0,0\n" for node, step, stress in rows]
    put(folder, "a.csv", "node,step,sxx,syy,szz,sxy,syz,sxz\n" + "".join(lines))


@pytest.mark.parametrize(
    ("rows", "state", "code"),
    [
        ([(77, 1, 200), (77, 2, -200), (77, 3, 0)], "pass", 0),
        ([(77, 1, 900), (77, 2, -900), (77, 3, 0)], "fail", 1),
        ([(77, 1, 200), (77, 2, -200), (77, 3, "nan")], "incomplete", 1),
    ],
)
def test_the_state_is_shown_everywhere(folder, cli, rows, state, code):
    write_table(folder, MILD + rows)
    exit_code, text = cli(*RUN, "--fail-above", 1)
    assert exit_code == code
    for shown in (text, (folder / "out" / "report.html").read_text()):
        assert f"Verdict: {state.upper()}, " in shown and "node 77" in shown
    assert json.loads((folder / "out" / "summary.json").read_text())["verdict"]["state"] == state


@pytest.mark.parametrize("last_frame", [[(77, 3, "nan")], [(77, 3, "inf")], [(77, 3, "")], []])
def test_a_gap_at_the_worst_node_is_no_pass(folder, cli, last_frame):
    write_table(folder, [*MILD, (77, 1, 900), (77, 2, -900), *last_frame])
    code, text = cli(*RUN, "--fail-above", 1, "--no-pictures")
    is_refused = code == 2 and "a.csv" in text
    assert is_refused or (code == 1 and "node 77" in text)


def test_the_cyclic_factor_and_what_was_unused_are_shown(folder, cli):
    write_table(folder, MILD)
    put(folder, "case.toml", "[input]\nfiles = 'a.csv'\n[residual]\nstress = [200, 0, 0, 0, 0, 0]\n")
    text = cli("run", "case.toml", *RUN[2:], "--block-km", 5)[1]
    for shown in (text, (folder / "out" / "report.html").read_text()):
        assert "cyclic factor" in shown and "on the cyclic load alone" in shown
        assert "block_km (option: " in shown

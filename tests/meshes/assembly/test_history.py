"""Which frames make a load history."""

import numpy as np
import pytest

import gpufatigue as gf
from support import writers
from support.writers import LABELS, STRESS, at_nodes, by_label, put, report_frame, warning_kinds


def pulled(stress):
    return "Node S11 S22 S33 S12 S13 S23", at_nodes(LABELS, stress, 0, 0, 0, 0, 0)


def abaqus_csv(*frames):
    rows = [f"job.odb,Step-1,{frame},{node},{stress},0,0,0,0,0\n" for frame, stress in frames for node in (1, 2)]
    return "ODB Name,Step,Frame,Node Label,S-S11,S-S22,S-S33,S-S12,S-S13,S-S23\n" + "".join(rows)


FREQUENCIES = [("Increment 1: Frequency = 10.00", 100), ("Increment 2: Frequency = 11.00", -200)]


@pytest.mark.parametrize(
    "text",
    [
        "".join(report_frame(1, pulled(stress), description=frame) for frame, stress in FREQUENCIES),
        abaqus_csv(*FREQUENCIES),
        writers.table(STRESS).replace("step", "Frequency (Hz)"),
        writers.table(STRESS).replace("step", "mode"),
        writers.el_print(STRESS).replace("S T A T I C", "S T E A D Y   S T A T E   D Y N A M I C S"),
    ],
)
def test_frequencies_are_refused_unless_one_is_chosen(tmp_path, text):
    path = put(tmp_path, "a", text)
    with pytest.raises(gf.InputError, match="modes or frequencies"):
        gf.analyse(gf.read(path), "30CrNiMo8")
    chosen = gf.read(path, frames=-1)
    assert not chosen.problem and "mode_shape" in warning_kinds(chosen)


@pytest.mark.parametrize(
    "text",
    [
        writers.report(STRESS[:, :2]) + writers.report(STRESS[:, 1:]),
        writers.el_print(STRESS[:, :2]) + writers.el_print(STRESS[:, 1:]),
        abaqus_csv(("Increment 1", 100), ("Increment 2", -100), ("Increment 1", 300), ("Increment 2", -300)),
    ],
)
def test_two_runs_in_one_file_are_refused_unless_frames_are_chosen(tmp_path, text):
    path = put(tmp_path, "a", text)
    with pytest.raises(gf.InputError, match=r"different jobs or runs.*from line \d+.*begins at frame 3"):
        gf.read(path)
    assert gf.read(path, frames="3-4").stress.shape[1] == 2


def test_a_frame_that_was_reported_twice_counts_once(tmp_path):
    model = gf.read(put(tmp_path, "a.rpt", writers.report(STRESS) + writers.report(STRESS[:, 2:], first=2)))
    np.testing.assert_allclose(model.stress, STRESS)


@pytest.mark.parametrize(
    ("loads", "warned"), [([100, 200, 400], True), ([-1, -2], True), ([0, 200, 400], False), ([1, 4, 2], False)]
)
def test_a_load_that_only_rises(tmp_path, loads, warned):
    text = "".join(report_frame(number, pulled(load)) for number, load in enumerate(loads, 1))
    assert warning_kinds(gf.read(put(tmp_path, "a.rpt", text))) == ["rising_load"] * warned


def test_a_table_without_stress_makes_no_frame(tmp_path):
    held = "    NODE FOOT-  U1  U2  U3\n         NOTE\n\n  ALL VALUES IN THIS TABLE ARE ZERO\n"
    dat = writers.el_print(STRESS).replace(
        "   INCREMENT     2", f"   INCREMENT     9 SUMMARY\n{held}   INCREMENT     2"
    )
    rpt = writers.report(STRESS) + report_frame(9, ("Node U1 U2 U3", at_nodes(LABELS, 0, 0, 0)))
    for text in (dat, rpt):
        np.testing.assert_allclose(by_label(gf.read(put(tmp_path, "a", text))), STRESS)


def test_load_cases_are_not_taken_for_two_runs(tmp_path):
    cases = {"Load Case: PULL": 100, "Load Case: PUSH": -100}
    text = "".join(report_frame(1, pulled(stress), description=name) for name, stress in cases.items())
    assert gf.read(put(tmp_path, "a.rpt", text)).stress[0, :, 0].tolist() == [100, -100]


def test_an_increment_with_two_times_is_of_two_runs(tmp_path):
    text = "".join(report_frame(1, pulled(9), description=f"Increment 1: Step Time = {time}") for time in (0.5, 0.25))
    with pytest.raises(gf.InputError, match="different jobs or runs"):
        gf.read(put(tmp_path, "a.rpt", text))


def test_steady_state_transport_is_no_history_of_the_material(tmp_path):
    deck = put(tmp_path, "a.inp", writers.mesh_lines() + "*Step\n*Steady State Transport\n*End Step\n")
    report = put(tmp_path, "a.rpt", writers.report(STRESS))
    assert "transport" in warning_kinds(gf.read(deck, report))
    assert "transport" not in warning_kinds(gf.read(deck, report, frames=-1))


def test_steps_of_a_file_that_names_none_are_refused_with_a_way_out(tmp_path):
    with pytest.raises(gf.InputError, match=r"a\.csv.*names no steps.*frames="):
        gf.read(put(tmp_path, "a.csv", writers.table(STRESS).replace("step", "time")), steps=1)

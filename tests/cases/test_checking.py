import re

import pytest

import gpufatigue as gf

CASE = 'material = "30CrNiMo8"\n[input]\nfiles = ["a.csv"]\n'
EVENT = "[[event]]\nname = 'road'\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE + "unit = 'Pa'\n", "line 4: [input] Unknown key 'unit'. Did you mean 'units'?"),
        (CASE + "units = 'MPaa'\n", "line 4: [input] Unknown unit 'MPaa'"),
        (CASE + "[analysis]\nstep = 'fine'\n", "line 5: [analysis] step is 'fine'"),
        (CASE + "[analysis]\nstep = true\n", "line 5: [analysis] step is true or false"),
        (CASE + "[analysis]\nratio = nan\n", "line 5: [analysis] ratio is nan. Give a finite number"),
        (CASE + "[analysis]\nshear = 'chord'\nstep = 100\n", "line 6: [analysis] step is 100"),
        (CASE + "[residual]\nstress = [1, 2]\n", "line 5: [residual] stress is [1, 2]. It has too few entries"),
        (CASE + "[residual]\n", "line 4: [residual] Give either files, or one tensor"),
        (CASE + "[[event]]\nrepeats = 2\n", "line 4: [event] The key 'name' is missing"),
        (CASE + EVENT + EVENT.replace("road", "Road"), "Two of the [[event]] have the same name"),
        (CASE + "[[load_case]]\nname = 'torque'\n", "[[load_case]] needs an [[event]]"),
        (CASE + "[[load_case]]\nname = 'torque'\n" + EVENT, "the load cases would be left out"),
        (CASE + EVENT + "channels = 'c.csv'\n", "nothing for them to scale"),
        (CASE + EVENT + "channels = 'c.csv'\nfiles = 'b.csv'\n", "line 7: [event] files would be left out"),
        (CASE + "criteria = ['matake']\n", "top of the file"),
        ("ratio = -1\n" + CASE, "Put it under [analysis]"),
        ("analysis = 3\n" + CASE, "line 1: analysis must be a table"),
        ("criteria = ['matake', 'Matake']\n" + CASE, "line 1: Criterion 'matake' is asked for twice"),
        ("format_version = 9\n" + CASE, "Upgrade"),
        ('material = "30CrNiMo8"\n', "it has none"),
        (CASE.partition("\n")[2], "No material is given"),
        (CASE.replace("a.csv", "b.csv"), "b.csv"),
        (CASE.replace('"30CrNiMo8"', "30CrNiMo8"), "not valid TOML"),
        (f"Try this:\n```toml\n{CASE}```\n", "Markdown code fence"),
        (f"```toml\n{CASE}unit = 'Pa'\n```\n", "line 5: [input] Unknown key 'unit'"),
        (CASE.replace('"30CrNiMo8"', "{bending_limt = 5}"), "Did you mean 'bending_limit'"),
    ],
)
def test_a_bad_case_is_refused_at_its_line(run_text, text, message):
    with pytest.raises(gf.InputError, match=re.escape(message)):
        run_text(text)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CASE.replace("material ", "Material\u00a0").replace("input", "INPUT"), "utf-16"),
        (CASE.replace('["a.csv"]', '"a.csv"'), "utf-8"),
        (CASE.replace('"a.csv"', r"'.\a.csv'"), "utf-8"),
        (f"\n```toml\n{CASE}```\n".replace("\n", "\r\n"), "utf-8"),
    ],
    ids=["encoding and letter case", "one file without brackets", "a Windows path", "in a Markdown fence"],
)
def test_other_spellings_mean_the_same(run_text, text, encoding):
    assert run_text(text, encoding)["findley"].value.tolist() == run_text(CASE)["findley"].value.tolist()

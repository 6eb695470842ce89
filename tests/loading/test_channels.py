"""Choosing channels, from every kind of source, and the time that they give."""

import json

import numpy as np
import pandas as pd
import pytest

import gpufatigue as gf
from gpufatigue.model.store import open_store, write_store
from support.paths import SN_STEEL
from support.rpc_writer import write_rpc
from support.writers import put

UNIT = np.array([[1.0, 0, 0, 0, 0, 0]])
CASES = {"bend": UNIT, "twist": UNIT}
FX, MY, SPEED = np.tile([600.0, -600], 8), np.arange(1.0, 17), np.full(16, 50.0)
COLUMNS = {"Fx": FX, "My": MY, "speed": SPEED}
LIFE = 2e6 * (549 / 600) ** 8 / 8  # in passes of FX


def kinds(notes):
    return [note.kind for note in notes]


def counted(model, material=SN_STEEL, **options):
    return gf.analyse(model, material, "principal_stress", counting="rainflow", backend="numpy", **options)


def pulled(channels, **options):
    return gf.superpose({"Fx": UNIT}, channels, **options)


@pytest.fixture(params=["rsp", "npz", "npy", "csv", "xlsx", "frame", "dict", "fields"])
def source(request, tmp_path):
    path = tmp_path / f"road.{request.param}"
    frame = pd.DataFrame(COLUMNS)
    fields = np.rec.fromarrays(list(COLUMNS.values()), names=list(COLUMNS))
    writers = {
        "rsp": lambda: write_rpc(path, COLUMNS, floats=True, DELTA_T=None),
        "npz": lambda: np.savez_compressed(path, **COLUMNS),
        "npy": lambda: np.save(path, fields),
        "csv": lambda: put(tmp_path, path.name, "Test 12, rig B\n\n" + frame.to_csv(index=False)),
        "xlsx": lambda: frame.to_excel(path, index=False),
    }
    if request.param not in writers:
        return {"frame": frame, "dict": COLUMNS, "fields": fields}[request.param]
    writers[request.param]()
    return path


@pytest.mark.parametrize("mapping", [{"bend": "my", "Twist": "Fx"}, {"bend": 2, "twist": 1}])
def test_mapping_scale_and_time_step(source, mapping):
    model = gf.superpose(CASES, source, mapping=mapping, scale={"bend": -1000}, time_step=0.5)
    np.testing.assert_array_equal(model.stress.loads.T, [-1000 * MY, FX])
    assert model.duration == 8 and model.times[1] == 0.5
    assert [line.partition(" (")[0] for line in model.unused] == ["speed"]
    assert kinds(model.warnings) == ["unused_channels"] and "speed" in model.warnings[0]
    assert MY[0] == 1  # the user's array is not scaled


@pytest.mark.parametrize("ignore", ["*", ["my", 3], ["M?", "sp*"]])
def test_what_is_ignored_is_listed_without_a_warning(source, ignore):
    model = pulled(source, ignore=ignore)
    assert len(model.unused) == 2 and not model.warnings


def test_without_a_mapping_a_spare_channel_is_never_silent(source):
    if str(source).endswith(("rsp", "npz", "npy")):
        assert "speed" in pulled(source, ignore="My").warnings[0]
    else:
        with pytest.raises(gf.InputError, match="'speed' has no load case.*ignore"):
            pulled(source, ignore="My")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mapping": {"My": "Fx"}}, "'My', which is no load case"),
        ({"mapping": {"Fx": "Fxx"}}, "no channel 'Fxx'.*Did you mean 'Fx'"),
        ({"mapping": {"Fx": 0}}, "counted from 1"),
        ({"mapping": {"Fx": True}}, "counted from 1"),
        ({"mapping": {"Fx": 4}}, "from 1 to 3"),
        ({"mapping": ["Fx"]}, "by load case"),
        ({"scale": {"My": 2}}, "no load case"),
        ({"scale": np.nan}, "finite"),
        ({"ignore": "fx"}, "scales the load case"),
        ({"time_step": 0}, "above zero"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(gf.InputError, match=message):
        pulled(COLUMNS, **options)


def test_options_that_do_nothing_are_listed():
    model = pulled({"Fx": FX}, ignore="speed", keep_padding=True)
    assert [line.partition(" (")[0] for line in model.unused] == ["speed", "keep_padding"]


def test_numbers_that_could_mean_another_column():
    with pytest.raises(gf.InputError, match="taken for the time"):
        pulled({"time": MY, "force": FX}, mapping={"Fx": 1})
    with pytest.raises(gf.InputError, match="in quotes"):
        pulled(pd.DataFrame(np.c_[FX, MY]), mapping={"Fx": 1})


def test_a_load_that_looks_like_a_clock_or_has_no_name_is_warned_of(tmp_path):
    assert kinds(pulled({"time": MY, "Fx": FX, "T": FX}).warnings) == ["unused_channels"]
    assert kinds(pulled({"Fx": FX, "T": SPEED}).warnings) == ["unused_channels"]
    assert kinds(pulled({"Fx": FX, "T (Nm)": MY}).warnings) == ["unused_channels"]
    assert kinds(pulled(put(tmp_path, "a.csv", ",Fx\n5,1\n-5,2\n")).warnings) == ["unused_channels"]
    assert not pulled(put(tmp_path, "a.csv", ",step,time,Fx\n0,1,0,1\n1,2,1,2\n")).warnings
    assert gf.superpose({"T": UNIT}, {"time": MY, "T": FX}).stress.loads[1, 0] == -600


def test_plain_arrays(tmp_path):
    path = tmp_path / "road.npy"
    np.save(path, FX)
    assert pulled(path).stress.loads[1, 0] == -600 and not pulled(path).warnings
    np.save(path, np.c_[FX, MY].astype(">i2"))
    assert kinds(gf.superpose(CASES, path).warnings) == ["channel_order"]
    assert pulled(path, mapping={"Fx": 2}).stress.loads[3, 0] == 4
    with pytest.raises(gf.InputError, match="2 channels without names"):
        pulled(path)
    np.savez(tmp_path / "turned.npz", np.array([FX, MY]), time_step=0.25)
    model = gf.superpose(CASES, tmp_path / "turned.npz", mapping={"bend": 1, "twist": 2})
    np.testing.assert_array_equal(model.stress.loads.T, [FX, MY])
    assert kinds(model.warnings) == ["array_turned"] and model.duration == 4


def test_bad_numpy_files(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{"Fx": FX}]))
    np.savez(tmp_path / "objects.npz", Fx=FX.astype(object))
    np.save(tmp_path / "cube.npy", np.ones((2, 2, 2)))
    np.savez(tmp_path / "complex.npz", Fx=FX * 1j)
    np.savez(tmp_path / "ragged.npz", Fx=FX, time=MY[:3])
    np.save(tmp_path / "gap.npy", [1, np.nan, 2])
    for suffix, whole in {"npy": "gap.npy", "npz": "ragged.npz"}.items():
        (tmp_path / f"short.{suffix}").write_bytes((tmp_path / whole).read_bytes()[:-9])
    messages = {"objects": "Python objects", "cube": "shape", "complex": "no real", "ragged": "unequal", "gap": "gap"}
    for path in tmp_path.iterdir():
        with pytest.raises(gf.InputError, match=f"{path.name}: .*{messages.get(path.stem, 'cut short')}"):
            pulled(path)


@pytest.mark.parametrize(
    ("name", "seconds"),
    [("time (s)", 16), ("Time [ms]", 0.016), ("t_s", 16), ("Zeit / min", 960), ("time in h", 57600), ("seconds", 16)]
    + [("time", None), ("time (cycles)", None), ("step", None)],
)
def test_time_counts_only_with_a_unit(tmp_path, name, seconds):
    text = pd.DataFrame({name: MY, "Fx": FX}).to_csv(index=False)
    assert pulled(put(tmp_path, "road.csv", text)).duration == pytest.approx(seconds)


@pytest.mark.parametrize(
    "index",
    [
        pd.to_timedelta(MY / 4, unit="s"),
        pd.date_range("2024-03-31 01:59:59", periods=16, freq="250ms", tz="Europe/Berlin"),
        pd.Index(250 * MY, name="time (ms)"),
    ],
)
def test_the_time_of_a_data_frame(index, tmp_path):
    frame = pd.DataFrame({"Fx": FX}, index=index)
    for channels in (frame, frame["Fx"], frame.reset_index()):
        model = pulled(channels)
        assert model.duration == pytest.approx(4) and not model.unused
    if index.dtype.kind == "M":
        assert pulled(put(tmp_path, "a.csv", frame.to_csv(index_label="timestamp"))).duration == pytest.approx(4)


def test_an_index_that_is_no_use_stops_nothing():
    frame = pd.DataFrame({"Fx": FX}, index=pd.to_timedelta(MY, unit="s"))
    model = pulled(pd.concat([frame, frame]))
    assert model.duration is None and kinds(model.warnings) == ["time_fault"] and len(model.times) == 32


def test_a_second_clock_that_is_no_use_stops_nothing():
    model = pulled({"step": [1, 1, 2, 2], "time (s)": [0, 1, 0, 1], "Fx": FX[:4]})
    assert model.duration is None and "time_fault" in kinds(model.warnings)


def test_the_length_of_a_pass():
    assert pulled({"t (s)": [0, 1, 2], "Fx": [0, 5, 0]}).duration == 2  # closed
    assert pulled({"t (s)": [0, 1, 5], "Fx": [0, 5, 1]}).duration == 5  # uneven
    holed = {"t (s)": np.delete(np.arange(51.0), 9), "Fx": np.arange(50)}
    with pytest.raises(gf.InputError, match="has a gap"):
        pulled(holed)
    assert pulled(holed, ignore="t (s)").duration is None
    overruled = pulled({"t (s)": MY, "Fx": FX}, time_step=2)
    assert overruled.duration == 32 and kinds(overruled.warnings) == ["time_conflict"]


def test_life_in_hours(tmp_path):
    model = pulled({"Fx": FX}, time_step=0.5)
    result = counted(model)
    assert result["principal_stress"].life_hours[0] == pytest.approx(LIFE * 8 / 3600, rel=1e-3)
    result.save(tmp_path / "result.vtu")
    assert gf.load(tmp_path / "result.vtu")["principal_stress"].life_hours[0] == pytest.approx(LIFE / 450, rel=1e-3)
    overruled = counted(model, block_hours=2)
    assert overruled["principal_stress"].life_hours[0] == pytest.approx(2 * LIFE, rel=1e-3)
    assert "time_conflict" in kinds(overruled.warnings)
    assert "time_conflict" not in kinds(counted(model, block_hours=0.00222).warnings)
    assert gf.analyse(model, SN_STEEL, "principal_stress", backend="numpy")["principal_stress"].life_hours is None


def test_a_shortened_history_does_not_keep_the_hours():
    model = pulled({"Fx": FX}, time_step=0.5)
    assert model.replace(stress=model.stress[:, :4], times=None).duration is None


def test_hours_of_a_duty_cycle():
    slow, fast = pulled({"Fx": FX}, time_step=0.5), pulled({"Fx": FX}, time_step=0.1)
    block = gf.duty_cycle({"slow": (slow, 3), "fast": (fast, 10)}, static=0 * UNIT)
    assert counted(block)["principal_stress"].life_hours[0] == pytest.approx(LIFE / 13 * 40 / 3600, rel=1e-3)
    partly = gf.duty_cycle({"slow": (slow, 3), "kerb": (pulled({"Fx": FX}), 1)})
    assert partly.duration is None and "these events have none: kerb" in partly.notes[-1]


def test_units_are_shown_and_compared():
    newtons, kilonewtons = pulled({"Fx (N)": FX}), pulled({"Fx [kN]": FX / 1000})
    assert "in kN: from -0.6 to 0.6" in kilonewtons.notes[0]
    assert kinds(gf.duty_cycle({"a": (newtons, 1), "b": (kilonewtons, 1)}).warnings) == ["channel_units"]
    assert not gf.duty_cycle({"a": (newtons, 1), "b": (pulled({"Fx [kN]": FX}, scale=1000), 1)}).warnings


def test_unused_channels_reach_the_summary(tmp_path):
    case = gf.Model(np.repeat(UNIT, 2, axis=0)[:, None], node_sets={"HUB": np.array([0])})
    road = gf.superpose({"Fx": case}, write_rpc(tmp_path / "road.rsp", COLUMNS, floats=True), static=np.zeros(6))
    block = gf.duty_cycle({"calm": (gf.superpose({"Fx": case}, {"Fx": FX}, time_step=0.01), 1), "road": (road, 2)})
    result = counted(block, {"HUB": SN_STEEL, "*": SN_STEEL})
    assert "speed (channel of road.rsp: it scales no load case)" in result.summary()["unused"]
    assert any("My [N], speed [N]" in warning for warning in result.warnings)
    assert result["principal_stress"].life_hours == pytest.approx(LIFE * 0.16 / 3600, rel=1e-3)


def test_the_store_keeps_the_time(tmp_path):
    model = pulled(COLUMNS, ignore="*", time_step=0.5)
    write_store(tmp_path / "a.h5", model, [(np.asarray(model.stress), None)])
    stored = open_store(tmp_path / "a.h5")
    assert stored.duration == 8 and stored.unused == model.unused


def test_the_time_is_no_part_of_a_checkpoint(tmp_path):
    inputs = []
    for folder, time_step in {"without": None, "with": 0.5}.items():
        counted(pulled({"Fx": FX}, time_step=time_step), checkpoint=tmp_path / folder)
        inputs.append(json.loads((tmp_path / folder / "checkpoint.json").read_text()))
    assert inputs[0] == inputs[1]


def test_series_with_unlike_indexes_are_warned_of():
    frame = pd.DataFrame({"bend": FX, "twist": MY})
    assert not gf.superpose(CASES, dict(frame)).warnings
    reversed_twist = {"bend": frame["bend"], "twist": frame["twist"][::-1]}
    assert kinds(gf.superpose(CASES, reversed_twist).warnings) == ["unlike_indexes"]


def test_one_tensor_is_a_load_case():
    model = gf.superpose({"bend": UNIT[0]}, {"bend": FX})
    np.testing.assert_array_equal(np.asarray(model.stress)[0, :, 0], FX)

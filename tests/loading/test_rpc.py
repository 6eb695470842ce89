"""RPC III files."""

import tracemalloc

import numpy as np
import pytest

import gpufatigue as gf
from support.paths import SN_STEEL
from support.rpc_writer import write_rpc

UNIT = np.array([[1.0, 0, 0, 0, 0, 0]])
WAVE = np.tile([1200, 800], 24)  # 600 and 400 at the scale 0.5


def superposed(path, names=("a",), **options):
    return gf.superpose(dict.fromkeys(names, UNIT), path, **options)


def loads(path, names=("a",), **options):
    return superposed(path, names, **options).stress.loads.T


def kinds(notes):
    return [note.kind for note in notes]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "road.rsp"


def test_a_file_written_by_ncode(shared):
    model = superposed(shared("parts-data/ncode_a.rsp"), ["FDO_54xLoc_sh"])
    force = model.stress.loads[:, 0]
    assert force[:3] == pytest.approx([19.6569, 55.3155, 69.5893], abs=1e-4)
    assert (force.max(), force.min(), force.mean()) == pytest.approx((241.960, -220.723, 12.8782), abs=1e-3)
    assert (len(force), force.argmax() + 1, force.argmin() + 1) == (2048, 531, 1963)
    assert model.duration == pytest.approx(8.192) and len(model.unused) == 4


def test_the_statistics_that_ncode_stored(shared):
    (travel,) = loads(shared("parts-data/ncode_b.rsp"), mapping={"a": 5})
    assert (travel.max(), travel.min(), travel.mean()) == pytest.approx((955.18372, -159.6881, 386.11115), abs=0.04)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("floats", [False, True])
@pytest.mark.parametrize("name", ["a.rsp", "b.DRV", "c.Tim", "d.bin"])
def test_groups_byte_orders_and_types(tmp_path, name, order, floats):
    stored = np.random.default_rng(0).integers(-32768, 32768, (3, 40))  # five frames in three groups
    stored[0, :2] = -32768, 32767
    path = write_rpc(tmp_path / name, zip("abc", stored, strict=True), order=order, floats=floats)
    model = superposed(path, "cab")
    np.testing.assert_array_equal(model.stress.loads.T, stored[[2, 0, 1]] * (1 if floats else 0.5))
    assert model.times[-1] == pytest.approx(0.39) and model.duration == pytest.approx(0.4)
    assert not model.warnings


@pytest.mark.parametrize("kind", [int, float])
@pytest.mark.parametrize("has_length", [True, False])
def test_files_of_another_writer(path, kind, has_length):
    rpc3 = pytest.importorskip("rpc3")
    signals = np.random.default_rng(1).normal(100, 10, (2, 700))
    channels = [rpc3.Channel(name, "kN", 0.002, signal) for name, signal in zip("ab", signals, strict=True)]
    rpc3.write(str(path), channels, datatype=kind, pts_per_group=256, omit_samples_param=not has_length)
    np.testing.assert_allclose(loads(path, "ab"), signals, atol=0.003)
    np.testing.assert_allclose(loads(path, "ab"), [channel.data for channel in rpc3.read(str(path))[0]], rtol=1e-6)


@pytest.mark.parametrize("points", [34, 38, 39, 40, 47])
def test_padding_makes_no_cycle_and_no_time(path, points):
    model = superposed(write_rpc(path, {"a": WAVE[:points], "b": -WAVE[:points]}), "ab")
    np.testing.assert_array_equal(model.stress.loads[:, 0], WAVE[:points] / 2)
    assert model.duration == pytest.approx(points / 100)
    assert kinds(model.warnings) == (["padding"] if points % 8 else [])


def test_the_damage_of_a_padded_record(path):
    model = superposed(write_rpc(path, {"a": WAVE[:34]}))
    criterion = gf.criterion("principal_stress", mean="none")
    result = gf.analyse(model, SN_STEEL, criterion, counting="rainflow", backend="numpy")
    assert result["principal_stress"].damage[0] == pytest.approx(17 * (100 / 549) ** 8 / 2e6, rel=0.01)


def test_a_last_group_that_frames_counts_in_full(path):
    assert loads(write_rpc(path, {"a": WAVE[:36]}, FRAMES=6)).shape == (1, 36)


def test_padding_with_the_last_value(path):
    model = superposed(write_rpc(path, {"a": WAVE[:35]}, fill="last"))
    assert len(model.times) == 35 and "padding" in kinds(model.notes) and not model.warnings


def test_zeros_that_are_load_are_kept(path):
    unloaded = [*WAVE[:30], 0, 0]
    assert loads(write_rpc(path, {"a": unloaded}), keep_padding=True).shape == (1, 32)
    assert loads(write_rpc(path, {"a": unloaded}, SAMPLES=32)).shape == (1, 32)
    assert loads(write_rpc(path, {"a": [900, 0] * 8})).shape == (1, 16)
    assert loads(write_rpc(path, {"a": [900, 0, 0, 0, 0, 0, 0, 0]})).shape == (1, 8)


@pytest.mark.parametrize("channels", [{"a": [*WAVE[:28], 0, 0, 0, 0], "b": WAVE[:32]}, {"a": [*WAVE[:8], *[0] * 24]}])
def test_doubtful_zeros_are_kept_and_warned_of(path, channels):
    model = superposed(write_rpc(path, channels), ignore="*")
    assert len(model.times) == 32 and "false cycle" in model.warnings[0]


def test_a_stated_length_is_believed(path):
    model = superposed(write_rpc(path, {"a": WAVE[:35]}, fill=77, SAMPLES=35))
    assert len(model.times) == 35 and not model.warnings


@pytest.mark.parametrize("counted", [True, False], ids=["in FRAMES", "beside FRAMES"])
@pytest.mark.parametrize("frames", [2, 3, 4])
@pytest.mark.parametrize("stated", [False, True])
def test_half_frames(path, counted, frames, stated):
    record = WAVE[: 8 * frames]
    keys = {"HALF_FRAMES": 1, "FRAMES": frames + counted, "SAMPLES": len(record) if stated else None}
    model = superposed(write_rpc(path, {"a": np.pad(record, 4)}, **keys))
    np.testing.assert_array_equal(model.stress.loads[:, 0], record / 2)
    assert not model.warnings


def test_half_frames_that_hold_data_are_kept(path):
    assert loads(write_rpc(path, {"a": WAVE[:32]}, HALF_FRAMES=1)).shape == (1, 32)


def test_repeated_names(path):
    write_rpc(path, [("a", WAVE), ("a", 2 * WAVE)])
    with pytest.raises(gf.InputError, match="several channels 'a': numbers 1, 2"):
        loads(path)
    model = superposed(path, mapping={"a": 2})
    assert model.stress.loads[0, 0] == 1200 and model.unused[0].startswith("a #1 (")


def test_blanks_leftovers_and_latin_1(path):
    write_rpc(path, {" Kraft_ä \0old": WAVE}, units=["µm"], DELTA_T=" 2,5D-03 ")
    model = superposed(path, ["kraft_ä"])
    assert model.duration == pytest.approx(48 * 0.0025) and "'Kraft_ä', in µm" in model.notes[0]


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"floats": True, "SCALE.CHAN_1": 0.1}, "float_scale"),
        ({"FRAMES": 4}, "unread_data"),
        ({"SAMPLES": 10}, "unread_data"),
        ({"REPEATS": 5}, "rpc_repeats"),
    ],
)
def test_doubts_are_warned_of(path, keys, kind):
    assert kinds(superposed(write_rpc(path, {"a": WAVE}, **keys)).warnings) == [kind]


@pytest.mark.parametrize("step", [None, 0, -1, "soon"])
def test_without_a_time_step_there_are_no_hours(path, step):
    assert superposed(write_rpc(path, {"a": WAVE}, DELTA_T=step)).duration is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"FORMAT": "ASCII"}, "FORMAT is 'ASCII'"),
        ({"FILE_TYPE": "CONFIGURATION"}, "no load history"),
        ({"DATA_TYPE": "DOUBLE"}, "DATA_TYPE"),
        ({"floats": True, "DATA_TYPE": None}, "size for floats"),
        ({"CHANNELS": 10**12}, "cut short"),
        ({"CHANNELS": 0}, "CHANNELS is '0'"),
        ({"FRAMES": "1e300"}, "cut short"),
        ({"FRAMES": None}, "FRAMES is missing"),
        ({"PTS_PER_FRAME": -8}, "PTS_PER_FRAME"),
        ({"PTS_PER_GROUP": 12}, "no multiple"),
        ({"NUM_HEADER_BLOCKS": 10**9}, "NUM_HEADER_BLOCKS"),
        ({"NUM_PARAMS": 10**9}, "NUM_PARAMS"),
        ({"SAMPLES": 49}, "SAMPLES is 49"),
        ({"SAMPLES": 1}, "fewer than two"),
        ({"SCALE.CHAN_1": None}, "SCALE.CHAN_1 is missing"),
        ({"SCALE.CHAN_1": 0}, "SCALE.CHAN_1 is 0"),
        ({"frames": 3}, "FRAMES as both"),
    ],
)
def test_bad_headers(path, keys, message):
    with pytest.raises(gf.InputError, match=f"road.rsp: .*{message}"):
        loads(write_rpc(path, {"a": WAVE}, **keys))


def test_a_file_cut_anywhere_is_refused(path):
    content = write_rpc(path, {"a": WAVE}).read_bytes()
    for size in (0, 5, 100, 140, 300, 600, len(content) - 96, len(content) - 1):
        path.write_bytes(content[:size])
        with pytest.raises(gf.InputError, match="road.rsp"):
            loads(path)


def test_a_gap_matters_only_in_a_channel_that_is_used(path):
    write_rpc(path, {"a": WAVE[:8], "b": [1, 2, np.nan, 1, 2, 1, 2, 1]}, floats=True)
    assert loads(path).shape == (1, 8)
    with pytest.raises(gf.InputError, match="index 2, channel 'b' has a gap"):
        loads(path, "b")


@pytest.mark.parametrize("group", [8, 16, 96])
def test_a_file_that_is_read_in_pieces(path, monkeypatch, group):
    monkeypatch.setattr("gpufatigue.loading.load_files.rpc_padding._SEARCHED_AT_A_TIME", 2)
    monkeypatch.setattr("gpufatigue.loading.load_files.rpc.BYTES_AT_A_TIME", 100)
    ramp = np.arange(1, 84)
    write_rpc(path, {"b": np.pad(-ramp, 4), "a": np.pad(ramp, 4)}, group=group, HALF_FRAMES=1)
    np.testing.assert_array_equal(loads(path)[0], ramp / 2)


def test_unused_channels_take_no_memory(path, monkeypatch):
    monkeypatch.setattr("gpufatigue.files.HASHED_BYTES", 1 << 16)  # the checksum's buffer would hold this whole file
    write_rpc(path, {f"c{number}": [1] * 64 for number in range(200)}, frame=64, group=64, FRAMES=512, SAMPLES=32768)
    with path.open("ab") as stream:
        stream.truncate(path.stat().st_size + 511 * 64 * 200 * 2)  # 13 MB
    tracemalloc.start()
    model = superposed(path, ["c3"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(model.times) == 32768 and peak < 4e6

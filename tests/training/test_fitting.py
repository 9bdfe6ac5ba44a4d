import numpy as np
import pytest
import wfdb

from qrsreview.detection.refined import network
from qrsreview.detection.refined.layers import BEATS, STATES
from qrsreview.detection.refined.models import tree_logits
from training import splits
from training.records import UNTESTED_SECONDS


@pytest.mark.parametrize("part", ["quick", "careful"])
def test_the_network_that_ships_is_the_one_that_is_trained(monkeypatch, part):
    torch = pytest.importorskip("torch")
    from training.network import answers, initial_weights

    rng = np.random.default_rng(0)
    weights, signal = initial_weights(rng), rng.normal(size=40_000).astype(np.float32)
    tensors = {name: torch.tensor(value) for name, value in weights.items()}
    trained = answers(tensors, torch.tensor(signal))[part == "careful"].numpy()
    careful = part == "careful"
    monkeypatch.setattr(
        network,
        "_unsure",
        lambda answer: (np.full(len(answer), careful), np.arange(len(answer) * careful)),
    )
    shipped = network.run_network(network.prepare(weights), signal)
    # Training and the package treat the ends differently.
    inner = slice(60, len(trained) - 60)
    assert np.allclose(
        shipped.beats.reshape(-1, BEATS.stop)[inner], trained[inner, BEATS], atol=0.02
    )
    assert np.allclose(shipped.states[inner], trained[inner, STATES], atol=0.02)


def test_no_record_is_both_trained_and_tested_on():
    assert not set(splits.SVDB_TRAINING) & set(splits.SVDB_TEST)
    assert not set(splits.VFDB_TRAINING) & set(splits.VFDB_TEST)


def test_trees_as_arrays_predict_what_lightgbm_does():
    lightgbm = pytest.importorskip("lightgbm")
    from training.trees import to_arrays

    features = np.random.default_rng(0).normal(size=(500, 6))
    wanted = features[:, 0] * features[:, 1] > features[:, 2]
    settings = {"objective": "binary", "max_depth": 4, "num_threads": 1, "verbosity": -1}
    booster = lightgbm.train(settings, lightgbm.Dataset(features, wanted), 20)
    expected = booster.predict(features, raw_score=True)
    assert tree_logits(to_arrays(booster, 4), features) == pytest.approx(expected)


def test_no_noise_that_is_trained_on_is_in_the_noise_stress_test(mitdb):
    clean, noisy = (
        wfdb.rdrecord(str(path)).p_signal for path in (mitdb / "119", mitdb.parent / "nstdb/119e_6")
    )
    added = np.abs(np.diff(noisy - clean, axis=0))
    assert added[300 * 360 : 420 * 360].max() > 0.5
    assert max(added[start * 360 : stop * 360].max() for start, stop in UNTESTED_SECONDS) < 0.011

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from qrsreview.analysis.types import network  # noqa: E402
from qrsreview.analysis.types.traits import describe_lead  # noqa: E402
from qrsreview.detection.refined.conditioning import RATE, count_ticks, read_ticks  # noqa: E402
from qrsreview.recordings.synthetic import FS  # noqa: E402
from tests.detection.refined.demo import as_lead, demo  # noqa: E402
from training.types.fitting import TypeNetwork, join_members, to_arrays  # noqa: E402
from training.types.plans import draw_plan  # noqa: E402
from training.types.sources import CONDUCTED  # noqa: E402


@pytest.mark.parametrize("count", [1, 5, 70, 1100])
def test_the_package_runs_the_network_as_pytorch_does(count, monkeypatch):
    signal, beats, _ = demo(500, 1700)
    gapped = np.where(np.arange(len(signal)) < 20 * FS, np.nan, signal**3)
    leads = [
        describe_lead(*read_ticks(lead, 0, count_ticks(lead)), beats[1 : count + 1] * RATE / FS)
        for lead in map(as_lead, (signal, gapped))
    ]
    traits = torch.tensor(np.stack([lead.traits.T for lead in leads], axis=1))[None]
    whole = torch.tensor(np.column_stack([lead.whole for lead in leads]))[None]
    torch.manual_seed(0)
    trained = TypeNetwork()
    mean, spread = torch.rand(2, traits.shape[-1]) + 1
    model = network.TypeModel.of(join_members([to_arrays(trained, mean, spread)] * 2))
    monkeypatch.setattr(network, "load_network", lambda: model)
    expected = trained((traits - mean) / spread, whole, torch.ones(1, count, 1))[0]
    assert network.run_network(leads)[0] == pytest.approx(expected.detach().numpy(), abs=1e-4)


def test_made_up_rhythms_hold_every_type_and_no_supraventricular_beat_in_fibrillation():
    rng = np.random.default_rng(0)
    plans = [draw_plan(rng) for _ in range(200)]
    gaps, types, af = (np.concatenate([plan[part] for plan in plans]) for part in range(3))
    assert len(gaps) == len(types) == len(af)
    assert gaps.min() > 0.2
    assert set(types) == {0, 1, 2, 3, CONDUCTED}
    assert 1 not in types[af == 1]

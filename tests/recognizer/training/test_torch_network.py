"""The network that learns, against the one that runs."""

import numpy as np
import pytest
from msgspec.structs import replace

from compilers.language.files import LIBRARY
from recognizer.models.frame_network import Description, FrameNetwork, Shape
from recognizer.training.network.recipe import read_recipe

torch = pytest.importorskip("torch")
pytest.importorskip("pyroomacoustics")

from recognizer.training.network.batches import Batch  # noqa: E402
from recognizer.training.network.learner import Learner  # noqa: E402
from recognizer.training.network.torch_network import TorchNetwork  # noqa: E402

RECIPE = read_recipe(LIBRARY / "english" / "model.yaml")
FRONT_END = RECIPE.front_end
SHAPE = Shape(4, 16, 6, 3, 8, 0.8, causal=(0, 2), memory=0.8)
FRAMES = 4096


@pytest.fixture
def batch():
    features = np.random.default_rng(0).normal(size=(FRAMES, FRONT_END.columns)).astype("f4")
    return Batch(features, None, None, np.arange(FRAMES // SHAPE.stride) == 0, np.arange(100))


def trained(shape, batch):
    torch.manual_seed(0)
    network = TorchNetwork(shape, FRONT_END.columns, 5)
    output(network, batch)  # moves the batch statistics off their starting values
    return network.eval()


def output(network, batch):
    return network(torch.from_numpy(batch.features), batch.is_fresh)


def in_numpy(network):
    arrays = network.weights() | {"units": np.zeros((1, 1, 3))}
    return FrameNetwork(Description(FRONT_END, network.shape, ("SIL",), "SIL", 0.3), arrays)


@pytest.mark.parametrize("shape", [SHAPE, replace(SHAPE, causal=(), memory=0.0)])
def test_numpy_runs_the_network_as_torch_trained_it(shape, batch):
    network = trained(shape, batch)
    expected = output(network, batch).detach().numpy()[: -shape.lookahead]
    found = in_numpy(network).hidden(batch.features)[shape.lookahead :]
    # A ring begins after its own end, which takes a while to forget.
    assert found[FRAMES // 2 :] == pytest.approx(expected[FRAMES // 2 :], abs=1e-4)


def test_the_gradients_that_are_written_out_are_the_slopes(batch):
    network = trained(SHAPE, batch)
    batch.is_fresh[40] = True
    mix = torch.randn(FRAMES, SHAPE.frame_width)
    (output(network, batch) * mix).sum().backward()
    for weights in (network.input.weight, network.blocks[0].down, network.blocks[1].retention):
        direction, losses = 1e-3 * weights.grad / weights.grad.norm(), []
        for change in (direction, -2 * direction, direction):
            weights.data += change
            losses.append(float((output(network, batch).detach().double() * mix).sum()))
        assert (losses[0] - losses[1]) / 2e-3 == pytest.approx(float(weights.grad.norm()), rel=0.02)


def test_a_network_that_inherits_computes_what_its_start_did(batch):
    start = trained(SHAPE, batch)
    heir = TorchNetwork(SHAPE, FRONT_END.columns, 5)
    heir.inherit(in_numpy(start), (), batch)
    expected = output(start, batch).detach().numpy()
    assert output(heir, batch).detach().numpy() == pytest.approx(expected, abs=0.02)


def test_nothing_is_learned_from_the_units_of_unlabelled_frames(batch):
    def learned(first_unit, stop):
        torch.manual_seed(0)
        network = TorchNetwork(SHAPE, FRONT_END.columns, 5)
        states = (np.arange(FRAMES) >= stop).astype(int)
        labelled = batch._replace(state_unit=np.array([first_unit, 0]), frame_state=states)
        Learner(network, replace(RECIPE.schedule, batches_a_step=1)).learn([labelled], 0.01, None)
        return network.output.grad

    assert torch.equal(learned(1, 100), learned(2, 100))
    assert not torch.equal(learned(1, 101), learned(2, 101))

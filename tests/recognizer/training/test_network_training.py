import io

import numpy as np
import pytest
import soundfile
from ruamel.yaml import YAML

import recognizer
from compilers.archive import unpack_table
from compilers.language.files import LIBRARY
from recognizer.decoders.diphone_graph import HEAD, TAIL
from recognizer.models.frame_network import Description, FrameNetwork, Shape
from recognizer.training.network.recipe import read_recipe
from recognizer.training.network.tying import tie

RECIPE = LIBRARY / "english" / "model.yaml"
WORDS = ["yes", "no", "stop", "green", "purple", "seven"]


def test_tying_splits_on_the_class_that_matters_and_carries_unseen_contexts_along():
    means = np.zeros((5, 5, 3))
    means[[0, 1], 3, HEAD] = 4  # phone 3 begins differently after the class {0, 1, 2}
    counts = np.full((5, 5, 3), 100.0)
    counts[2, 3, HEAD] = 0
    moments = np.stack([counts, counts * means, counts * (means**2 + 1)], axis=-1)
    units, _ = tie(moments, [[0, 1, 2]], silence=4, units=14, fewest=50)
    after = units[:, 3, HEAD]
    assert after[0] == after[1] != after[3] == after[4]
    assert after[2] == after[0]
    assert set(units[4, :, TAIL]) == set(units[:, 4, 1:].ravel()) == {0}
    assert units.max() == 13


def test_numpy_runs_the_network_as_torch_trained_it():
    torch = pytest.importorskip("torch")
    from recognizer.training.network.learner import Network

    shape, front_end = Shape(4, 16, 6, 3, 8, 0.8), read_recipe(RECIPE).front_end
    torch.manual_seed(0)
    trained, features = Network(shape, front_end.bands, 5), torch.randn(128, front_end.bands)
    trained(features)  # moves the batch statistics off their starting values
    expected = trained.eval()(features).detach().numpy()[shape.margin : -shape.margin]
    arrays = trained.weights() | {"units": np.zeros((1, 1, 3))}
    network = FrameNetwork(Description(front_end, shape, ("SIL",), "SIL", 0.3), arrays)
    assert network.hidden(features.numpy()) == pytest.approx(expected, abs=1e-4)


@pytest.fixture
def small_recipe(tmp_path, say):
    (tmp_path / "speech").mkdir()
    for index, first in enumerate(WORDS):
        for text in (first, f"{first} {WORDS[index - 1]} {WORDS[index - 3]}"):
            (tmp_path / "speech" / f"{text}.wav").write_bytes(say(text).read_bytes())
            (tmp_path / "speech" / f"{text}.txt").write_text(text)
    soundfile.write(tmp_path / "hiss.wav", np.random.default_rng(0).normal(0, 0.1, 32000), 16000)
    yaml = YAML(typ="safe")
    recipe = yaml.load(RECIPE) | {"speech": [{"corpus": "speech"}], "noise": "hiss.wav"}
    recipe["network"] |= {"width": 64, "bottleneck": 16, "blocks": 2, "frame_width": 32}
    recipe["bootstrap"] |= {"passes": 4, "tied_passes": 1, "units": 120}
    recipe["schedule"] |= {"hours": 1.2, "batch_frames": 1024, "learning_rate": 0.01}
    recipe["augmentation"] |= {"noise": 0.1, "room": 0.0, "made_noises": 2}
    text = io.StringIO()
    yaml.dump(recipe, text)
    (tmp_path / "small.yaml").write_text(text.getvalue())
    return tmp_path / "small.yaml"


def test_a_recipe_trains_a_model_that_recognizes_and_a_second_run_resumes(small_recipe, say):
    pytest.importorskip("torch")
    folder = small_recipe.parent
    (table,) = recognizer.train(small_recipe, folder, output=folder / "small.table")
    assert unpack_table(table.read_bytes(), "small").kind == "frame network"
    (folder / "words.spec").write_text(
        f'use english\ntable acoustic = "small.table"\npipeline first_pass, decision\n'
        f"set decision.threshold = 0\ngrammar {{ word = {' | '.join(WORDS)} }}"
    )
    words = recognizer.compile(folder / "words.spec")
    assert [words.recognize(say(word)).text for word in WORDS] == WORDS

    first, said = table.read_bytes(), []
    recognizer.train(small_recipe, folder, output=table, say=said.append)
    assert table.read_bytes() == first
    assert not any("step" in line for line in said)


def test_a_misspelt_recipe_is_an_error_that_names_the_field(tmp_path):
    (tmp_path / "bad.yaml").write_text(RECIPE.read_text().replace("seed:", "sead:"))
    with pytest.raises(recognizer.SpecError, match=r"bad\.yaml.*sead"):
        recognizer.train(tmp_path / "bad.yaml", tmp_path, output=tmp_path / "out.table")

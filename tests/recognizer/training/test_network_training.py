import numpy as np
import pytest
import soundfile
from ruamel.yaml import YAML

import recognizer
from compilers.archive import unpack_table
from compilers.language.files import LIBRARY
from recognizer.decoders.diphone_graph import HEAD, TAIL
from recognizer.training.network.recipe import read_recipe
from recognizer.training.network.tying import tie

RECIPE = LIBRARY / "english" / "model.yaml"
FROM_SCRATCH = LIBRARY.parent / "tests" / "compatibility" / "release_1" / "recipe.yaml"
WORDS = ["yes", "no", "stop", "green", "purple", "seven"]
SMALL_CORPORA = {"speech": [{"corpus": "speech"}], "noise": "hiss.wav"}
SMALL_NETWORK = {"width": 64, "bottleneck": 16, "blocks": 2, "frame_width": 32}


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


@pytest.fixture
def small_recipe(tmp_path, say):
    (tmp_path / "speech").mkdir()
    for index, first in enumerate(WORDS):
        for text in (first, f"{first} {WORDS[index - 1]} {WORDS[index - 3]}"):
            (tmp_path / "speech" / f"{text}.wav").write_bytes(say(text).read_bytes())
            (tmp_path / "speech" / f"{text}.txt").write_text(text)
    soundfile.write(tmp_path / "hiss.wav", np.random.default_rng(0).normal(0, 0.1, 32000), 16000)
    recipe = YAML(typ="safe").load(FROM_SCRATCH) | SMALL_CORPORA
    recipe["network"] |= SMALL_NETWORK
    recipe["bootstrap"] |= {"passes": 4, "tied_passes": 1, "units": 120}
    recipe["schedule"] |= {"hours": 1.2, "batch_frames": 1024, "learning_rate": 0.01}
    recipe["schedule"] |= {"realign_at": [0.4]}  # so short a run has learned nothing before then
    recipe["augmentation"] |= {"noise": 0.1, "room": 0.0, "made_noises": 2}
    return written(recipe, tmp_path / "small.yaml")


def written(recipe, path):
    YAML(typ="safe").dump(recipe, path)
    return path


def heard(table, say):
    spec = table.with_suffix(".spec")
    spec.write_text(
        f'use english\ntable acoustic = "{table.name}"\npipeline first_pass, decision\n'
        f"set decision.threshold = 0\ngrammar {{ word = {' | '.join(WORDS)} }}"
    )
    words = recognizer.compile(spec)
    return [words.recognize(say(word)).text for word in WORDS]


def test_a_recipe_trains_a_model_resumes_and_is_the_start_of_another(small_recipe, say):
    pytest.importorskip("torch")
    pytest.importorskip("pyroomacoustics")
    folder = small_recipe.parent
    (table,) = recognizer.train(small_recipe, folder, output=folder / "small.table")
    assert unpack_table(table.read_bytes(), "small").kind == "frame network"
    assert heard(table, say) == WORDS

    first, said = table.read_bytes(), []
    recognizer.train(small_recipe, folder, output=table, say=said.append)
    assert table.read_bytes() == first
    assert not any("step" in line for line in said)

    recipe = YAML(typ="safe").load(RECIPE) | SMALL_CORPORA | {"music": []}
    recipe["start"] = {"table": "small.table", "new_blocks": [1]}
    recipe["network"] |= SMALL_NETWORK | {"blocks": 3, "causal": [0, 1]}
    recipe["schedule"] |= {"hours": 1.0, "batch_frames": 512, "learning_rate": 0.01}
    recipe["augmentation"] |= {"noise": 0.2, "room": 0.1, "made_noises": 2, "rooms": 1}
    recipe["augmentation"] |= {"reverberation": [0.2, 0.3], "direct_db": [0, 10]}
    later = recipe.pop("then")
    second = written(recipe, folder / "second.yaml")
    (table,) = recognizer.train(second, folder, output=folder / "second.table")
    assert heard(table, say) == WORDS

    later[0]["schedule"] |= {"hours": 0.1}
    later[0]["augmentation"] |= {"room": 0.1}
    said.clear()
    recognizer.train(
        written(recipe | {"then": later}, second), folder, output=table, say=said.append
    )
    assert [line.split(":")[0] for line in said if "step" in line] == ["step 387 of 387"]
    assert heard(table, say) == WORDS
    with pytest.raises(recognizer.CorpusError, match="another recipe"):
        recognizer.train(written(recipe | {"seed": 2}, second), folder, output=table)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("width: 384", "width: 256", "its width is 384"),
        ("new_blocks: [2, 6, 10]", "new_blocks: [2]", "it has 9 blocks"),
        ("start:", "# start:", "either `bootstrap` or `start`"),
    ],
)
def test_a_start_that_does_not_suit_the_recipe_is_an_error(tmp_path, old, new, message):
    pytest.importorskip("torch")
    pytest.importorskip("pyroomacoustics")
    text = RECIPE.read_text().replace("release-1/", f"{RECIPE.parent.as_posix()}/release-1/")
    (tmp_path / "bad.yaml").write_text(text.replace(old, new))
    with pytest.raises(recognizer.SpecError, match=rf"bad\.yaml.*{message}"):
        recognizer.train(tmp_path / "bad.yaml", tmp_path, output=tmp_path / "out.table")


def test_a_misspelt_recipe_is_an_error_that_names_the_field(tmp_path):
    (tmp_path / "bad.yaml").write_text(RECIPE.read_text().replace("seed:", "sead:"))
    with pytest.raises(recognizer.SpecError, match=r"bad\.yaml.*sead"):
        recognizer.train(tmp_path / "bad.yaml", tmp_path, output=tmp_path / "out.table")


def test_each_phase_changes_only_what_it_names_in_the_one_before(tmp_path):
    then = [{"schedule": {"hours": 5}, "excerpts": {"tight": 0.5}}, {"schedule": {"hours": 2}}]
    recipe = read_recipe(
        written(YAML(typ="safe").load(RECIPE) | {"then": then}, tmp_path / "a.yaml")
    )
    phases = recipe.phases()
    assert [(each.schedule.hours, each.excerpts.tight) for each in phases] == [
        (recipe.schedule.hours, recipe.excerpts.tight),
        (5, 0.5),
        (2, 0.5),
    ]
    assert {each.augmentation for each in phases} == {recipe.augmentation}


def test_a_misspelt_phase_is_an_error_before_any_training(tmp_path):
    recipe = YAML(typ="safe").load(RECIPE) | {"then": [{}, {"schedule": {"ours": 1}}]}
    with pytest.raises(recognizer.SpecError, match=r"bad\.yaml.*ours"):
        read_recipe(written(recipe, tmp_path / "bad.yaml"))

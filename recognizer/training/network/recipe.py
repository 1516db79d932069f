"""A recipe: every choice that goes into training a frame network, read from YAML."""

from pathlib import Path
from typing import Any

import msgspec
from ruamel.yaml import YAML, YAMLError

from compilers.diagnostics import SpecError
from recognizer.features.log_mel import FrontEnd
from recognizer.models.frame_network import Shape

Span = tuple[float, float]  # values are drawn evenly from between the two


class _Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Source(_Section, frozen=True):
    """A corpus of transcribed speech."""

    corpus: str  # relative to the folder that is trained on
    weight: float = 1.0  # how often an hour of it is drawn
    set_aside: int = 0  # one speaker in this many is kept out of training


class Bootstrap(_Section, frozen=True):
    """The flat start: single-Gaussian HMMs, which give the tied units and first alignments."""

    utterances: int
    passes: int
    tied_passes: int
    units: int
    fewest_frames: int  # that a tied unit may have
    questions: tuple[str, ...]  # sets of phones that are alike as neighbours


class Start(_Section, frozen=True):
    """A trained network to begin from, which gives the units, the alignments and the weights."""

    table: str  # relative to the recipe
    new_blocks: tuple[int, ...] = ()  # the blocks, from 0, that it lacks


class Excerpts(_Section, frozen=True):
    """How words and phrases are cut out of the recordings."""

    whole_below: float  # seconds
    whole: float  # the chance that an utterance so short is used uncut
    word: float  # the chance of cutting out a single word
    phrase: float  # or of two to four words
    longest: int  # words
    shortest: float  # seconds
    tight: float  # the chance of no pause on either side
    trim_db: Span  # how far below the peak the ends of such an excerpt are cut off
    pause: Span
    tempo: Span
    isolated_tempo: Span  # words are slower alone than in a sentence
    no_speech: float
    long_pause: float = 0.0  # the chance that a pause is three times as long
    audible_db: float | None = None  # beside a pause, sound further below the peak is part of it


class Augmentation(_Section, frozen=True):
    """What is done to each excerpt. A bare name, such as `room`, is the chance of that."""

    warp: Span
    room: float
    reverberation: Span  # seconds to decay by 60 dB
    direct_db: Span  # direct sound over reverberation
    noise: float
    snr_db: Span
    babble: float  # shares of the noises; the rest are recordings
    coloured: float
    clatter: float
    made_noises: int  # how many are made of each kind that is not a recording
    processed: float  # the chance of the next three in place of a room and noise
    contrast: Span  # of the spectrum's peaks and valleys
    compression: Span  # of the range of levels
    gate_db: Span  # frames further below the peak become digital silence
    equalizer_db: float
    narrowband: float
    narrowband_hz: Span
    highpass: float
    highpass_hz: Span
    clipping: float
    level_db: Span  # an error in the peak level, as after a loud noise
    band_mask: int
    frame_mask: int
    rooms: int = 50  # how many are simulated
    tones: float = 0.0  # two more shares of the noises
    music: float = 0.0
    vocals: float = 0.0  # the share of the music that has a voice over it
    talker: float = 0.0  # a second one, who is to be ignored
    talker_db: Span = (12, 30)  # how much fainter
    interrupted_talker: float = 0.0  # one who was talking already, and so is heard at full level
    settled_peak: float = 0.0  # the chance that the peak level is known from earlier speech


class Schedule(_Section, frozen=True):
    """The length of the run, its learning rate and its losses."""

    hours: float  # of augmented audio, in all
    batch_frames: int
    learning_rate: float
    weight_decay: float
    decay_from: float  # these three are fractions of the whole run
    realign_at: tuple[float, ...]
    sequence_from: float
    frame_loss_weight: float  # beside the sequence loss
    tolerance: int  # frames by which the sequence loss lets a state move
    prior_weight: float
    acoustic_scale: float
    discard: float  # the share of utterances, those that fit their transcripts worst
    batches_a_step: int = 1  # each on a core of its own


class Phase(_Section, frozen=True):
    """More training, with these settings changed from the phase before."""

    excerpts: dict[str, Any] = {}
    augmentation: dict[str, Any] = {}
    schedule: dict[str, Any] = {}


class Recipe(_Section, frozen=True):
    """A whole recipe. It has either a `bootstrap` or a `start`."""

    spec: str  # gives the phones and pronunciations
    seed: int
    speech: tuple[Source, ...]
    noise: str | tuple[str, ...]  # corpora
    front_end: FrontEnd
    network: Shape
    excerpts: Excerpts
    augmentation: Augmentation
    schedule: Schedule
    music: tuple[str, ...] = ()  # patterns for the names of the noise files that are music
    bootstrap: Bootstrap | None = None
    start: Start | None = None
    then: tuple[Phase, ...] = ()

    def __post_init__(self) -> None:
        if (self.bootstrap is None) == (self.start is None):
            raise ValueError("it needs either `bootstrap` or `start`, and not both")
        if self.schedule.batch_frames % self.network.stride:
            raise ValueError("`batch_frames` must be a multiple of the network's `stride`")
        self.phases()

    def phases(self) -> list["Recipe"]:
        """A recipe for each phase, in order."""
        if not self.then:
            return [self]
        first = msgspec.structs.replace(self, then=())
        fields = msgspec.to_builtins(first)
        for section, changes in msgspec.structs.asdict(self.then[0]).items():
            fields[section] |= changes
        second = msgspec.convert(fields, Recipe)
        return [first, *msgspec.structs.replace(second, then=self.then[1:]).phases()]

    @property
    def steps(self) -> int:
        """How many steps of learning the first phase has."""
        schedule = self.schedule
        frames = schedule.hours * 3600 / self.front_end.frame_seconds
        return max(1, round(frames / (schedule.batch_frames * schedule.batches_a_step)))


def read_recipe(path: Path) -> Recipe:
    """The recipe in a YAML file. Raises SpecError, naming the field that is wrong."""
    try:
        return msgspec.convert(YAML(typ="safe").load(path.read_bytes()), Recipe)
    except (YAMLError, msgspec.ValidationError) as error:
        raise SpecError(f"{path}: not a valid training recipe: {error}") from None

"""A constructor for each type of `Setting`, and the ways in which settings prune."""

from functools import partial

from compilers.stages import PruningRole, Setting, SettingType

Number = partial(Setting, SettingType.NUMBER)
Count = partial(Setting, SettingType.COUNT)
Duration = partial(Setting, SettingType.DURATION)
Frequency = partial(Setting, SettingType.FREQUENCY)
Level = partial(Setting, SettingType.LEVEL)
Choice = partial(Setting, SettingType.CHOICE)
TableName = partial(Setting, SettingType.TABLE)
Phones = partial(Setting, SettingType.PHONES)
Labels = partial(Setting, SettingType.LABELS)
Parameters = partial(Setting, SettingType.PARAMETERS)
Features = partial(Setting, SettingType.FEATURES)
Words = partial(Setting, SettingType.WORDS)

BEAM = PruningRole("cost", widest=300, lossless=2000)
ACTIVE_PATHS = PruningRole("paths", widest=30_000, lossless=20_000)

# Every search bounds its word lattice in the same way.
LATTICE_SETTINGS = {
    "lattice_beam": Number(
        "A word is kept if the best sentence through it is within this cost of the best of all.",
        least=0,
        prunes=PruningRole("other", widest=50),
    ),
    "lattice_words": Count(
        "About the most words that the lattice keeps, best first.",
        prunes=PruningRole("other", widest=3000),
    ),
}

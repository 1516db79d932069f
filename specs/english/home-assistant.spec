// English, with the words of Home Assistant's sentences that the dictionary lacks.

use english

lexicon {
  unmute  = AH N M Y UW T
  unpause = AH N P AO Z | AH N P AA Z
}

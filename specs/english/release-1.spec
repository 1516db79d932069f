// The network of release 1, and what was fitted to it. A spec gets this without asking if one of
// its own tables was adapted from that network, or fitted to it.

use "../english.spec"

table acoustic = "release-1/model.table"
table near_misses = "release-1/near-misses.table"

set endpointing.faint_speech = 0.75
set endpointing.clear_speech = 1.6
set decision.sharpness = 0.56
set decision.trust = 2.43
set decision.phone_misfit = 0.23
set decision.speech_lost = 3.58

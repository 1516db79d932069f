// From audio to words. Costs are negative natural logarithms; see docs/stages.md.

use "phones.spec"
use "foreground.spec"
use "hesitations.spec"
use "verification.spec"
use "boundaries.spec"

table acoustic = "model.table"

// Where a stream or a long recording is cut into utterances.
stage endpointing = endpoint(
  pause = 800 ms, unfinished_pause = 2 s, longest = 20 s,
  faint_speech = 0.25, clear_speech = 1, unfinished_misfit = 1.5
)

stage first_pass = frame_search(
  model = acoustic,
  beam = 30, most_active = 4000,
  lattice_beam = 10, lattice_words = 150,
  word_cost = 4,
  background_beam = 10,
  least_speech = 4, quiet_ends = 25 dB
)

// Each phone of the lattice again, as a whole segment. Only judged.spec runs it.
table near_misses = "near-misses.table"
feature log_duration = log(duration)
stage second_pass = judge(model = near_misses, features = [log_duration], weight = 0.3)

stage decision = decide(
  threshold = 0.35,   // higher: fewer false accepts, more refusals
  alternatives = 4,
  sharpness = 0.55,
  // These three give the fit only in a pipeline that has no verify_words.
  trust = 2.63, phone_misfit = 0.35, speech_lost = 2.06
)

pipeline endpointing, foreground, first_pass, constraints, verify_words, decision,
  boundary_refinement
